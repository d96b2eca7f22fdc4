using PureBandit;
using PureBandit.Instances;
using PureBandit.Policies;
using PureBandit.Runner.Commands;

// The vector kernels are compiled for this processor on first use. A tiny run on another core does that while the arguments are parsed.
if (args is ["run", ..] && Environment.ProcessorCount > 1)
{
    new Thread(() => Simulation.Finish(new LinUcb(), SphereInstance.Create(8, 16, 2).OrThrow())) { IsBackground = true }.Start();
}

return Cli.Run(args, Console.Out, Console.Error);
