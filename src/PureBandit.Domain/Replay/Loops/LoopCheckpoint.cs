using System.Collections.Immutable;
using System.Text.Json;
using PureBandit.Loops;

namespace PureBandit.Replay;

/// <summary>
/// A loop's whole state as lines of JSON: a header with the model, the ids of the latest closed events, each open event, and each
/// early signal. A store keeps these as a checkpoint, and a loop's journal begins with them. An instance is working state that reads them.
/// Format 2 has its early signals in the header.
/// </summary>
internal sealed class LoopCheckpoint
{
    public const string Kind = "loop";

    private const int IdsInALine = 1000;

    private readonly Loop loop;
    private readonly (long First, int Closed, int Open, int Early) events;
    private readonly List<string> closedIds = [];
    private readonly List<OpenEvent> open = [];
    private readonly List<EarlySignal> early;

    public LoopCheckpoint(JsonElement header)
    {
        var format = header.Field("format").Long();
        Unwind.Unless(
            format <= Formats.Newest,
            ErrorCode.NewerFormat,
            $"The loop is stored in format {format}, and this release reads up to {Formats.Newest}. Upgrade PureBandit."
        );
        early = [.. header.Optional("early")?.Items(ReadEarly) ?? []];
        events = (
            header.Field("first").Long(),
            header.Field("closedIds").Int(),
            header.Field("open").Int(),
            header.Optional("earlySignals")?.Int() ?? early.Count
        );
        loop = new(header.Field("settings").ReadLoopSettings(), Snapshot.LoadBandit(header.Field("model").Bytes()).OrThrow().Agent)
        {
            Rules = LoopRules.Of(format),
            Now = header.Field("at").Long(),
            FirstEventOfModel = header.Field("firstEventOfModel").Long(),
            ModelCreatedAt = header.Field("modelCreatedAt").Long(),
            ModelChangedAt = header.Field("modelChangedAt").Long(),
            History = new(header.Field("history").Seed()),
            Counts = header.Field("counts").ReadCounts(),
            Notes = header
                .ReadNotes()
                .DistinctBy(note => note.Name)
                .ToImmutableSortedDictionary(note => note.Name, note => note.Text ?? "", StringComparer.Ordinal),
            VisitorKey = header.Optional("visitorKey")?.Seed() ?? 0,
            Experiment = header.Optional("experiment")?.Int() ?? 0,
            RowsTaught = Math.Max(0, header.Optional("rowsTaught")?.Int() ?? 0),
            PausedAt = header.Optional("pausedAt")?.Long(),
            SetBackBy = header.Optional("setBackBy")?.Long() ?? 0,
            Doubted = header.Optional("doubtedUntil") is { } until ? new(header.ReadWindows("doubted"), until.Long()) : null,
            LeftOut = header.ReadWindows("leftOut"),
            Refusal = header.Optional("refusal") is { } why ? new(why.Field("code").Word<ErrorCode>(), why.Field("message").Text()) : null,
        };
    }

    public bool IsWhole => closedIds.Count == events.Closed && open.Count == events.Open && early.Count == events.Early;

    /// <summary>Each writes the fields of one line. They are made as they are asked for.</summary>
    public static IEnumerable<Action<Utf8JsonWriter>> Lines(Loop loop)
    {
        yield return json => WriteHeader(json, loop);
        foreach (var ids in loop.Events.ClosedIds.Chunk(IdsInALine))
        {
            yield return json => json.List("closedIds", ids, json.WriteStringValue);
        }

        foreach (var open in loop.Events.All())
        {
            yield return json => WriteOpen(json, open, loop.Rules);
        }

        foreach (var early in loop.Rules == LoopRules.Format2 ? [] : loop.Early.All)
        {
            yield return json => WriteEarly(json, early);
        }
    }

    /// <summary>Takes the next line after the header.</summary>
    public LoopCheckpoint Read(JsonElement line)
    {
        if (closedIds.Count < events.Closed)
        {
            closedIds.AddRange(line.Field("closedIds").Items(Json.Text));
        }
        else if (open.Count < events.Open)
        {
            open.Add(ReadOpen(line));
        }
        else
        {
            early.Add(ReadEarly(line));
        }

        return this;
    }

    public Loop Finish()
    {
        Unwind.Unless(IsWhole, ErrorCode.Damaged, $"The loop's state is incomplete: it has {open.Count} of {events.Open} open events.");
        return loop with { Events = OpenEvents.Restore(events.First, closedIds, open), Early = EarlySignals.Of(early) };
    }

    private static void WriteHeader(Utf8JsonWriter json, Loop loop)
    {
        json.WriteNumber("format", loop.Rules.Format);
        json.WriteString("kind", Kind);
        json.WriteNumber("at", loop.Now);
        json.WriteSettings(loop.Settings, loop.Rules);
        json.Object("counts", () => json.WriteCounts(loop.Counts));
        json.WriteNumber("history", loop.History.Value);
        json.WriteNumber("first", loop.Events.First);
        json.WriteNumber("closedIds", loop.Events.ClosedCount);
        json.WriteNumber("open", loop.Events.Count);
        json.WriteNotes(loop.Notes.Select(note => new Note(note.Key, note.Value)));
        if (loop.Rules == LoopRules.Format2)
        {
            json.List("early", loop.Early.All, early => json.Object(null, () => WriteEarly(json, early)));
        }
        else
        {
            WriteFormat3(json, loop);
        }

        json.WriteNumber("firstEventOfModel", loop.FirstEventOfModel);
        json.WriteNumber("modelCreatedAt", loop.ModelCreatedAt);
        json.WriteNumber("modelChangedAt", loop.ModelChangedAt);
        json.WriteBase64String("model", Snapshot.Save(loop.Model));
    }

    private static void WriteFormat3(Utf8JsonWriter json, Loop loop)
    {
        json.WriteNumber("earlySignals", loop.Early.Count);
        json.WriteNumber("visitorKey", loop.VisitorKey);
        json.WriteNumber("experiment", loop.Experiment);
        json.WriteNumber("rowsTaught", loop.RowsTaught);
        json.Optional("pausedAt", loop.PausedAt);
        json.WriteWindows("leftOut", loop.LeftOut);
        json.Optional("setBackBy", loop.SetBackBy > 0 ? loop.SetBackBy : default(long?));
        if (loop.Doubted is { } doubted)
        {
            json.WriteWindows("doubted", doubted.Gaps);
            json.WriteNumber("doubtedUntil", doubted.Until);
        }

        if (loop.Refusal is { } refusal)
        {
            json.Object("refusal", () =>
            {
                json.Word("code", refusal.Kind);
                json.WriteString("message", refusal.Message);
            });
        }
    }

    private static void WriteEarly(Utf8JsonWriter json, EarlySignal early)
    {
        json.WriteNumber("at", early.At);
        json.Object("command", () => json.WriteCommand(early.Signal));
    }

    private static EarlySignal ReadEarly(JsonElement early) =>
        new(
            early.Field("at").Long(),
            early.Field("command").ReadCommand() as LoopCommand.Signal
                ?? throw Unwind.Because(ErrorCode.Damaged, $"Only a reward or an activation can come early.")
        );

    private static void WriteOpen(Utf8JsonWriter json, OpenEvent open, LoopRules rules)
    {
        json.WriteString("open", open.Id);
        json.WriteNumber("at", open.RankedAt);
        json.WriteBoolean("active", open.IsActive);
        json.WriteBase64String("answer", open.Answer);
        json.WriteBase64String("rows", open.Rows);
        json.List("rewards", open.Rewards, reward => json.Object(null, () =>
            {
                json.WriteNumber("slot", reward.Placement);
                json.WriteNumber("value", reward.Value);
                json.WriteNumber("request", reward.Request);
                json.Optional("at", rules.RunsExperiments ? reward.At : default(long?));
            }));
        if (rules.RunsExperiments)
        {
            json.WriteNumber("visitor", open.Visitor);
            json.WriteNumber("experiment", open.Experiment);
            json.OptionalFlag("sticky", open.IsSticky);
            if (!open.Aliases.IsEmpty)
            {
                json.List("aliases", open.Aliases.Reverse(), json.WriteStringValue);
            }
        }
    }

    private static OpenEvent ReadOpen(JsonElement line)
    {
        var at = line.Field("at").Long();
        var rewards = line.Field("rewards")
            .Items(reward => new Received(
                reward.Field("slot").Int(),
                reward.Field("value").Number(),
                reward.Field("request").Long(),
                reward.Optional("at")?.Long() ?? at
            ));
        var answer = line.Field("answer").Bytes();
        Unwind.Unless(new Unpacker(answer).Count() > 0, ErrorCode.Damaged, $"An open event has no answer. Restore a good copy.");
        return new(line.Field("open").Text(), at, line.Field("active").Flag(), answer, line.Field("rows").Bytes())
        {
            Rewards = rewards.Length == 0 ? ValueList<Received>.Empty : new(rewards),
            Visitor = line.Optional("visitor")?.Seed() ?? 0,
            Experiment = line.Optional("experiment")?.Int() ?? 0,
            IsSticky = line.Optional("sticky")?.Flag() ?? false,
            Aliases = [.. line.Optional("aliases")?.Items(Json.Text) ?? []],
        };
    }
}
