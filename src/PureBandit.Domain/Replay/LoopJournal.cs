using System.Runtime.InteropServices;
using System.Text.Json;
using PureBandit.Loops;
using PureBandit.Policies;
using PureBandit.Serving;

namespace PureBandit.Replay;

/// <summary>Where the replay of a loop's journal got to. It has an explanation if it stopped at a rank that was asked about.</summary>
internal sealed record LoopReplay(Loop Loop, bool IsComplete, Explanation? Explanation = null, ValueList<string>? ExplainedArms = null);

/// <summary>One choice of a loop and what it earned, or else why it has no outcome.</summary>
internal abstract record LoopOutcome
{
    public sealed record Earned(long Line, LoggedRow Row, double Propensity, ValueList<Arm> Among) : LoopOutcome;

    public sealed record None(string Cause) : LoopOutcome;
}

/// <summary>A loop's journal: the lines of a checkpoint, a line for each command after it, and an end. Its rounds are its ranks.</summary>
/// <remarks>
/// The checkpoint is a header with the settings and the model, the ids of recently closed events, and a line for each open event.
/// Each later line has a command, its time (at, in Unix milliseconds), what was chosen, and the events that closed.
/// The last has the digest.
/// </remarks>
internal static class LoopJournal
{
    public static bool Recognises(LineCursor cursor) =>
        cursor.Peek() is { Bytes.Span: var line }
        && line.StartsWith("{\"format\":"u8)
        && line[..Math.Min(line.Length, 32)].IndexOf("\"kind\":\"loop\""u8) >= 0;

    /// <summary>A stored line as the journal's next one, with its check.</summary>
    public static ReadOnlyMemory<byte> Copy(this LineWriter writer, JsonElement line)
    {
        var json = writer.Begin();
        foreach (var field in line.Expect(JsonValueKind.Object, "an object").EnumerateObject())
        {
            if (!field.NameEquals("check"u8))
            {
                json.WritePropertyName(field.Name);
                json.WriteRawValue(JsonMarshal.GetRawUtf8Value(field.Value), skipInputValidation: true);
            }
        }

        return writer.Finish();
    }

    /// <summary>Makes every choice again, and holds each line to the one that it makes.</summary>
    public static LoopReplay Replay(LineCursor cursor, long? explain = null)
    {
        using var writer = new LineWriter();
        var loop = ReadStart(cursor, writer);
        var first = loop.Counts.Ranks + 1;
        while (cursor.Read(loop.Counts.Ranks + 1, line => Redo(loop, line, writer)) is var (next, expected, request))
        {
            cursor.Expect(expected, loop.Counts.Ranks + 1);
            if (request is not null && next!.Counts.Ranks == explain)
            {
                return Explained(loop.Before(new LoopCommand.Rank(request), next.Now).Loop.Model, request, next);
            }

            if (next is null)
            {
                cursor.ExpectNothingMore(loop.Counts.Ranks);
                return Finished(isComplete: true);
            }

            loop = next;
        }

        return Finished(isComplete: false);

        LoopReplay Finished(bool isComplete) =>
            explain is null
                ? new(loop, isComplete)
                : throw Unwind.Because(
                    ErrorCode.UnknownDecision,
                    $"There is no round {explain} to explain. The journal holds rounds {first} to {loop.Counts.Ranks}."
                );
    }

    /// <summary>Every choice's outcome, in order of rank. It verifies the lines' checks, and runs no model.</summary>
    public static IEnumerable<LoopOutcome> Outcomes(LineCursor cursor, Action<bool> finish)
    {
        using var writer = new LineWriter();
        var start = ReadStart(cursor, writer);
        var (earlier, round, isComplete) = (start.Counts.Open, start.Counts.Ranks, false);

        // An open event is held as its line, which takes a fraction of the memory of its request.
        var open = new Queue<(long Number, byte[] Bytes)>();
        while (!isComplete && cursor.Read(round + 1, line => Skim(line, writer)) is var (copy, closings, opens, isEnd))
        {
            cursor.Expect(copy, round + 1);
            foreach (var closing in closings)
            {
                var outcomes =
                    earlier-- > 0 ? [new LoopOutcome.None("decided before the journal began")]
                    : !open.TryDequeue(out var rank) ? throw LineCursor.Diverged(round, cursor.Accepted.Number, "it closes no open event.")
                    : closing.Rewards.Length == 0 ? [new LoopOutcome.None("never activated")]
                    : Json.Read(rank.Bytes, line => Joined(rank.Number, line, closing.Rewards));
                foreach (var outcome in outcomes)
                {
                    yield return outcome;
                }
            }

            (isComplete, round) = (isEnd, round + (opens ? 1 : 0));
            if (opens)
            {
                open.Enqueue((cursor.Accepted.Number, copy.ToArray()));
            }
        }

        cursor.ExpectNothingMore(round);
        finish(isComplete);
        foreach (var _ in open)
        {
            yield return new LoopOutcome.None("still awaiting a reward");
        }
    }

    private static Loop ReadStart(LineCursor cursor, LineWriter writer)
    {
        LoopCheckpoint? start = null;
        while (start is not { IsWhole: true })
        {
            var line = cursor.Peek();
            var copy = line is { } found ? Unwind.Catch(() => Json.Read(found.Bytes, writer.Copy)) : default;
            Unwind.Unless(
                line is not null && copy.IsSucc,
                ErrorCode.Damaged,
                $"The journal is incomplete or damaged at line {cursor.Accepted.Number + 1}, before its first command. Fetch it again."
            );
            cursor.Expect(copy.OrThrow(), 1);
            start = Json.Read(copy.OrThrow(), fields => start?.Read(fields) ?? new LoopCheckpoint(fields));
        }

        return start.Finish();
    }

    private static Redone Redo(Loop loop, JsonElement line, LineWriter writer)
    {
        if (line.Optional("end") is not null)
        {
            return new(null, writer.End(loop.Counts.Ranks, loop.Digest), null);
        }

        var (command, step) = loop.Redo(line);
        writer.Begin().WriteStep(JsonMarshal.GetRawUtf8Value(line.Field("command")), step);
        return new(step.Loop, writer.Finish(), step.Receipt == Receipt.Accepted ? (command as LoopCommand.Rank)?.Request : null);
    }

    private static LoopReplay Explained(Bandit model, RankRequest request, Loop after)
    {
        var (context, arms) = Placing.FirstOffer(request);
        return new(after, false, LoopModel.Explain(model, context, arms).OrThrow(), arms.Select(arm => arm.Name).ToValueList());
    }

    private static Skimmed Skim(JsonElement line, LineWriter writer) =>
        new(writer.Copy(line), line.ReadClosings(), line.Optional("chosen") is not null, line.Optional("end") is not null);

    private static List<LoopOutcome> Joined(long number, JsonElement line, double[] rewards)
    {
        var chosen = line.Field("chosen")
            .Items(pick => (Action: pick.Field("action").Text(), Propensity: pick.Field("propensity").Number()));
        var offers = line.Field("command").ReadCommand() is LoopCommand.Rank rank
            ? Placing.Offers(rank.Request, [.. chosen.Select(pick => pick.Action)])
            : [];
        Unwind.Unless(offers.Count == rewards.Length, ErrorCode.Damaged, $"The rank at line {number} does not match its rewards.");
        return
        [
            .. offers.Select(
                (offer, slot) =>
                    new LoopOutcome.Earned(number, new(offer.Context, offer.Chosen, rewards[slot]), chosen[slot].Propensity, offer.Arms)
            ),
        ];
    }

    /// <summary>There is no next loop after the end line. There is a request where the line opened an event.</summary>
    private sealed record Redone(Loop? Next, ReadOnlyMemory<byte> Line, RankRequest? Request);

    private sealed record Skimmed(ReadOnlyMemory<byte> Line, LoggedClosing[] Closings, bool Opens, bool IsEnd);
}
