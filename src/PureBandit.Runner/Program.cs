using PureBandit.Runner.Commands;

return Cli.Run(args, Console.Out, Console.Error);
