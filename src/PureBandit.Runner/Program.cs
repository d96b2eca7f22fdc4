using PureBandit;
using PureBandit.Instances;
using PureBandit.Policies;
using PureBandit.Runner.Commands;
using PureBandit.Runner.Outputs;

// The vector kernels are compiled for this processor on first use. A tiny run on another core does that while the arguments are parsed.
// A file of rounds mostly has named features, which do not use them.
if (args is ["run", ..] && !args.Contains("--rounds") && Environment.ProcessorCount > 1)
{
    new Thread(() => Simulation.Finish(new LinUcb(), SphereInstance.Create(8, 16, 2).OrThrow())) { IsBackground = true }.Start();
}

try
{
    return Cli.Run(args, Console.Out, Console.Error);
}
catch (Exception trouble) when (IsOutOfMemory(trouble))
{
    // What filled the memory is garbage by now, so there is room to say so.
    var most = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20;
    new Terminal(Console.Out, Console.Error, args.Contains("--json"), interactive: false).Fail(
        Refuse.Because(
            ErrorCode.LimitExceeded,
            $"The work ran out of memory, with {most} MiB to use. Give it more, or give it fewer rows, features, arms or threads."
        )
    );
    return Cli.BadInput;
}

static bool IsOutOfMemory(Exception? trouble) =>
    trouble switch
    {
        null => false,
        OutOfMemoryException => true,
        AggregateException several => several.InnerExceptions.Any(IsOutOfMemory),
        _ => IsOutOfMemory(trouble.InnerException),
    };
