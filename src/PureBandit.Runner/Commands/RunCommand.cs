using System.CommandLine;
using System.Runtime.InteropServices;
using PureBandit.Features;
using PureBandit.Instances;
using PureBandit.Policies;
using PureBandit.Replay;
using PureBandit.Runner.Inputs;
using PureBandit.Runner.Inputs.Rounds;
using PureBandit.Runner.Outputs;
using PureBandit.Serving;

namespace PureBandit.Runner.Commands;

internal sealed class RunCommand : ToolCommand
{
    private readonly Option policy,
        seed,
        trace,
        journal,
        overwrite,
        resume,
        save;
    private readonly SourceFlags sources;
    private readonly PolicyFlags settings;

    public RunCommand()
        : base(
            "run",
            "Run one policy on a simulated world, a file of rounds or a labelled table.",
            "--env sphere --dim 8 --arms 16 --policy vcl"
        )
    {
        policy = this.Flag(
            "--policy",
            "NAME",
            $"{PolicyFlags.Names}; with settings as in linucb:alpha=0.5. Default vcl; adaptive for a table, and sampled with named features."
        );
        seed = this.Flag("--seed", "N", "The seed of the world, the shuffle and the policy. Default 0.");
        trace = this.Flag("--trace", "F.csv", "Write each round's decision as CSV.");
        journal = this.Flag("--journal", "F.jsonl", "Write a journal that replay can check and --resume can continue.");
        overwrite = this.Switch("--overwrite", "Replace the journal if it exists.");
        resume = this.Flag("--resume", "F.jsonl", "Continue a journal's run. If its input has moved, give --data or --rounds again.");
        save = this.Flag("--save", "F", "Write a snapshot of the final state: a bandit, with --data or named features.");
        (sources, settings) = (new(this), new(this));
    }

    public override int Run(ParseResult parsed, Terminal terminal)
    {
        parsed.Forbid(parsed.Has(journal) ? [] : [overwrite], "without --journal");
        parsed.Forbid(
            parsed.Has(resume) ? Options.Except([resume, trace, save, JsonFlag, .. sources.Files]) : [],
            "with --resume, since the journal has the settings"
        );
        using var resumed = parsed.Text(resume) is { } resumedPath ? JournalFile.Resume(resumedPath) : null;

        // A wrong line must be found before a journal is begun or replaced. Without one, it can wait until it is played.
        var source = resumed is null ? Only(sources.Read(parsed, skims: !parsed.Has(journal))) : Reopen(parsed, resumed.Header!);
        RequireDistinct(source.Path, parsed.Text(trace), parsed.Text(journal), parsed.Text(resume), parsed.Text(save));
        source.Notes.Warnings.ForEach(terminal.Warn);

        var instance = source.InstanceOf(resumed?.Header!.World?.Seed ?? resumed?.Header!.Start.Seed ?? parsed.Seed(seed));
        var start = resumed?.Header!.Start
            ?? settings
                .One(parsed, parsed.Text(policy) ?? sources.DefaultPolicy(parsed, source), source.Noise)
                .Start(instance.Problem, parsed.Seed(seed))
                .OrThrow();
        using var traceFile = parsed.Text(trace) is { } tracePath ? new TraceFile(tracePath, start.Layers.Count > 0) : null;
        using var snapshot = parsed.Text(save) is { } savePath ? new AtomicFile(savePath) : null;
        using var created = parsed.Text(journal) is { } path
            ? JournalFile.Create(
                path,
                parsed.Has(overwrite),
                start,
                instance,
                source.Path is null ? [] : [source.Identity.Value, .. sources.Reopening(parsed)]
            )
            : null;
        var last = Play(start, instance, source, traceFile, created ?? resumed, snapshot is not null, terminal);
        if (last is null)
        {
            var mend = (parsed.Text(journal) ?? parsed.Text(resume)) is { } kept ? $" Continue with: purebandit run --resume {kept}" : "";
            terminal.Fail(new(ErrorCode.BadInput, "The run was interrupted." + mend));
            return Cli.Interrupted;
        }

        traceFile?.Commit();
        snapshot?.Stream.Write(SnapshotOf(last.State, instance));
        snapshot?.Commit();
        RunSummary.Write(terminal, source, instance, last);
        return Cli.Done;
    }

    private static Source Only(List<Source> all) =>
        all is [var only]
            ? only
            : throw Unwind.Because(
                ErrorCode.InvalidSetting,
                $"run takes one --dim, --arms and --horizon, with no commas. Lists are for compare."
            );

    /// <summary>Null if a signal stopped it. Signals are caught only when there is a file to leave tidy.</summary>
    private static RunPoint? Play(
        PolicyState start,
        Instance instance,
        Source source,
        TraceFile? trace,
        JournalFile? journal,
        bool saves,
        Terminal terminal
    )
    {
        var (everyRound, stopped, last) = (trace is not null || journal is not null, false, default(RunPoint));
        using var interrupt = everyRound || saves ? PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop) : null;
        using var terminate = everyRound || saves ? PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop) : null;
        using var progress = terminal.Progress(start.Policy.Name, instance.Problem.Horizon!.Value);
        foreach (var result in Simulation.Run(start, instance.Rounds(), everyRound ? 1 : Stride(start.Problem), instance.Delay))
        {
            if (!result.TryGet(out last, out var failure) || Volatile.Read(ref stopped))
            {
                journal?.Flush(toDisk: true);
                (failure is null ? null : instance as RoundsFile)?.Check();
                return failure is null ? null : throw new BanditException(source.Path is null ? failure : failure.Within($"{source.Path}"));
            }

            trace?.Add(last);
            journal?.Add(last);
            progress?.Set(last.Rounds);
        }

        journal?.End(last!);
        return last;

        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = true;
            Volatile.Write(ref stopped, true);
        }
    }

    /// <summary>
    /// Rounds between looks at the progress bar and the signals, when no file wants every round. Each look costs a copy of the model.
    /// </summary>
    private static long Stride(Problem problem) =>
        (long)Math.Clamp((problem.IsNamed ? 1e5 : 1e9 / problem.Dimension / problem.Dimension) / problem.MaxActions, 128, 1024);

    private static byte[] SnapshotOf(PolicyState state, Instance instance)
    {
        var table = instance as LabelledInstance;
        if (table is null && !state.Problem.IsNamed)
        {
            return Snapshot.Save(state);
        }

        var settings = new BanditSettings
        {
            Layout = state.Problem.Model?.Layout() ?? ModelLayout.PerArm,
            Policy = state.Policy,
            Seed = state.Seed,
            Horizon = state.Problem.Horizon,
            MaxArms = state.Problem.MaxActions,
            NormBound = state.Problem.NormBound,
        };
        var encoder = state.Problem.IsNamed ? FeatureEncoder.None : table!.Encoder;
        return Snapshot.Save(Bandit.Create([.. table?.Labels ?? []], encoder, settings).OrThrow().With(state));
    }

    /// <summary>The header holds the input's identity, then the arguments that open it. Only source flags are read from them.</summary>
    private Source Reopen(ParseResult parsed, JournalHeader header)
    {
        if (header.World is { } world)
        {
            parsed.Forbid(sources.Files, "with the journal of a simulated run");
            return WorldFlags.SourceOf(world).Delayed(header.Delay);
        }

        if (header.Source is not [var identity, var flag, var path, ..])
        {
            throw Unwind.Because(
                ErrorCode.Unsupported,
                $"{parsed.Text(resume)}: A program wrote this journal, so only that program can continue it."
            );
        }

        var reader = new Command("source");
        var stored = new SourceFlags(reader);
        var moved = sources.Files.Select(parsed.Text).FirstOrDefault(given => given is not null);
        string[] reading = flag == "--data" && !identity.Contains(SourceFlags.Cleaned, StringComparison.Ordinal) ? ["--verbatim"] : [];
        string[] arguments = [flag, moved ?? path, .. header.Source.Skip(3), .. reading];
        var source = Only(stored.Read(reader.Parse(arguments, new() { ResponseFileTokenReplacer = null })));
        Unwind.Unless(
            source.Identity.Value == identity,
            ErrorCode.Incompatible,
            $"{source.Path}: The file has changed since the journal began. Restore it, or give the original with {flag}."
        );
        return source;
    }
}
