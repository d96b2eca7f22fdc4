using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using PureBandit.Features;
using PureBandit.Replay;

namespace PureBandit.Runner.Inputs.Logs;

/// <summary>
/// The logs of Azure Personalizer and of Vowpal Wabbit's <c>--dsjson</c>, which keep the features under <c>c</c>, and those of its
/// <c>--json</c>, which keep them beside the label. Each has one object a line. The reward is minus the cost.
/// </summary>
/// <remarks>
/// An arm is named by its _tag. An event is weighed by pdrop, and skipped by _skipLearn.
/// </remarks>
internal static class DsJsonLog
{
    public const string Format = "dsjson",
        VwJson = "vw-json";

    private static readonly LogRecord.Skipped NotADecision = new("not a decision"),
        NoActions = new("no actions");

    public static LogSource Read(InputFile file, string format, Notes notes)
    {
        // Personalizer's checkpoints are in square brackets, and need not be JSON.
        var lines = file.Lines().Where(line => !line.IsBlank);
        IEnumerable<LogRecord> Records(bool numbered) =>
            lines.Select(line =>
                JsonSample.IsCheckpoint(line)
                    ? NotADecision
                    : file.Within(line.Number, () => Json.Read(line.Bytes, root => Event(root, format, numbered, line.Number)))
            );

        var numbered = !lines.Any(line => line.Bytes.Span.IndexOf("\"_multi\""u8) >= 0);
        return PastedValues.Noted(new(format, Records(numbered), IsSparse: true) { NumbersArms = numbered }, file, notes);
    }

    /// <summary>With <paramref name="numbered"/>, no event of the log describes its actions, and each is known by its number.</summary>
    private static LogRecord Event(JsonElement root, string format, bool numbered, long line)
    {
        // Personalizer mixes lone rewards and activations in with its decisions.
        if ((format == Format ? root.Optional("c") : root) is not { } context)
        {
            return NotADecision;
        }

        RefuseOtherKinds(root, context);
        if (AnyCase(root, "_skipLearn")?.Flag() == true)
        {
            return new LogRecord.Skipped("_skipLearn");
        }

        var actions = context.Optional("_multi")?.Items(action => action) ?? [];
        if (actions.Length == 0 && !numbered)
        {
            return NoActions;
        }

        // The label may also stand inside the action that was played.
        var inside = Array.FindIndex(actions, action => Label(action).Cost is not null);
        var label = inside >= 0 && Label(root).Cost is null ? Label(actions[inside]) : Label(root);
        var probability = label.Probability ?? (format == Format ? First(root.Optional("p"))?.Number() : null);
        var played = Whole(AnyCase(root, "_labelIndex")) ?? (inside >= 0 ? inside : ChosenIndex(label, format == Format ? root : null));
        if (label.Cost is null && !(probability > 0 && played >= 0 && played < actions.Length))
        {
            return LogRecord.Skipped.NoReward;
        }

        if (probability == 0)
        {
            return LogRecord.Skipped.NoPropensity;
        }

        var dropped = format == Format ? root.Optional("pdrop")?.Number() ?? 0 : 0;
        Unwind.Unless(dropped is >= 0 and < 1, ErrorCode.BadInput, $"pdrop is {dropped}. It must be at least 0 and under 1.");
        Context shared = [.. VowpalJsonFeatures.Read(context)];
        if (numbered)
        {
            var only = (LogRecord.Played)VowpalLog.CbEvent([label with { Probability = null }], shared, line);
            return only with { Row = only.Row with { Weight = 1 / (1 - dropped) }, Propensity = probability };
        }

        var arms = LogRecord.Described(actions.Select(action => (action.Optional("_tag")?.ToString(), VowpalJsonFeatures.Read(action))));
        Unwind.Unless(played is not null, ErrorCode.BadInput, $"The event does not say which action it played. Add _labelIndex, from 0.");
        Unwind.Unless(
            (uint)played.Value < arms.Count,
            ErrorCode.BadInput,
            $"_labelIndex is {played}, and there are {arms.Count} actions. Count from 0."
        );
        var decision = new LogRecord.Played(line, new(shared, arms[played.Value], 0, 1 / (1 - dropped)), probability, arms);
        return label.Cost is { } cost ? decision.Earning(0 - cost) : new LogRecord.Unrewarded(decision);
    }

    private static void RefuseOtherKinds(JsonElement root, JsonElement context)
    {
        var kind =
            (context.Optional("_slots") ?? root.Optional("_outcomes")) is not null ? "fills several slots"
            : AnyCase(root, "_label_ca") is not null ? "has a continuous action"
            : AnyCase(root, "_label") is { ValueKind: JsonValueKind.Number } ? "has a supervised label, with no action or cost"
            : null;
        Unwind.Unless(
            kind is null,
            ErrorCode.Unsupported,
            $"The event {kind}. Only logs in which an event plays one action from a list can be read."
        );
    }

    /// <summary>
    /// A label is spelled as fields such as <c>_label_cost</c>, or under <c>_label</c> as an object or as in the text format.
    /// </summary>
    private static VowpalLabel Label(JsonElement owner)
    {
        var whole = AnyCase(owner, "_label");
        if (whole is { ValueKind: JsonValueKind.String } text)
        {
            return VowpalLine.Parse(text.Text() + " |").Labels.Find(label => label.Cost is not null);
        }

        var (fields, prefix) = whole is { } inner ? (inner, "") : (owner, "_label_");
        return new(
            AnyCase(fields, prefix + "action")?.ToString() ?? "",
            AnyCase(fields, prefix + "cost")?.Number(),
            AnyCase(fields, prefix + "probability")?.Number()
        );
    }

    /// <summary>The label's action counts from 1. The list <c>a</c> starts with the chosen action, and may count from 0.</summary>
    private static int? ChosenIndex(VowpalLabel label, JsonElement? decision) =>
        decision?.Optional("a")?.Items(id => Whole(id)!.Value) is [var first, ..] ids ? first - (ids.Contains(0) ? 0 : 1)
        : int.TryParse(label.Action, CultureInfo.InvariantCulture, out var number) && number > 0 ? number - 1
        : null;

    /// <summary>A log that has been through a data frame writes 1 as 1.0.</summary>
    private static int? Whole(JsonElement? value) => value?.Number() is { } number && number == (int)number ? (int)number : value?.Int();

    private static JsonElement? First(JsonElement? list) =>
        list is { ValueKind: JsonValueKind.Array } items && items.GetArrayLength() > 0 ? items[0] : null;

    private static JsonElement? AnyCase(JsonElement owner, string name)
    {
        foreach (var field in owner.Expect(JsonValueKind.Object, "an object").EnumerateObject())
        {
            var spelled = JsonMarshal.GetRawUtf8PropertyName(field);
            if (field.Value.ValueKind != JsonValueKind.Null && Ascii.EqualsIgnoreCase(spelled, name))
            {
                return field.Value;
            }
        }

        return null;
    }
}
