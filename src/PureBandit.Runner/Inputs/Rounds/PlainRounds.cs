using System.IO.Hashing;
using System.Runtime.CompilerServices;
using PureBandit.Features;

namespace PureBandit.Runner.Inputs.Rounds;

/// <summary>A line of named rounds, read but not yet hashed.</summary>
internal readonly record struct NamedLine(Context Context, NamedAction[] Actions, double[] Rewards, double[]? Means);

/// <summary>
/// Reads the usual line of named rounds, whose features are flat, to just what the full reader would give. It remembers texts and actions
/// by their bytes, so an action that comes again is neither read nor hashed again. One reader serves one pass over one file.
/// </summary>
internal sealed class PlainRounds
{
    private const int ActionBits = 12,
        LongestName = 256,
        MostFeatures = 4096,
        LongestRemembered = 4096;

    private readonly KnownTexts texts = new();
    private readonly (byte[]? Bytes, NamedAction Action)[] known = new (byte[]?, NamedAction)[1 << ActionBits];
    private readonly List<NamedAction> actions = [];
    private readonly HashSet<string> ids = [];
    private byte[] lastList = [];
    private NamedAction[] lastActions = [];
    private Feature[] features = [];
    private int lastLength,
        count,
        usualInContext,
        usualInAction;

    /// <summary>Null for a line that is unusual, or wrong.</summary>
    public NamedLine? Read(ReadOnlySpan<byte> line)
    {
        var json = new PlainJson(line);
        var (context, offered, rewards, means) = (default(Context), default(NamedAction[]), default(double[]), default(double[]));
        var isPlain = json.Take('{');
        for (var isMore = isPlain; isMore; isMore = isPlain && json.Take(','))
        {
            isPlain =
                json.Take("\"context\":"u8) ? (context = Features(ref json, ref usualInContext)) is not null
                : json.Take("\"actions\":"u8) ? (offered = Actions(ref json)) is not null
                : json.Take("\"rewards\":"u8) ? json.Take('[') && json.TakeNumbers(out rewards)
                : json.Take("\"means\":"u8) && json.Take('[') && json.TakeNumbers(out means);
        }

        return isPlain && json.Take('}') && json.Rest.IndexOfAnyExcept((byte)' ') < 0 && offered is not null && rewards is not null
            ? new(context ?? Context.Empty, offered, rewards, means)
            : null;
    }

    private NamedAction[]? Actions(ref PlainJson json)
    {
        if (lastLength > 0 && json.Take(lastList.AsSpan(0, lastLength)))
        {
            return lastActions;
        }

        var isPlain = json.Peek() == '[';
        var list = json.Rest;
        actions.Clear();
        ids.Clear();
        for (var mark = '['; isPlain && json.Take(mark); mark = ',')
        {
            var action = Action(ref json);
            isPlain = action is not null && ids.Add(action.Id);
            actions.Add(action!);
        }

        if (!isPlain || !json.Take(']'))
        {
            return null;
        }

        lastLength = list.Length - json.Rest.Length;
        lastList = lastList.Length < lastLength ? new byte[2 * lastLength] : lastList;
        list[..lastLength].CopyTo(lastList);
        return lastActions = [.. actions];
    }

    private NamedAction? Action(ref PlainJson json)
    {
        if (json.Peek() == '"')
        {
            return texts.Take(ref json) is { } name ? new(name) : null;
        }

        // This is only a guess at where it ends, but what is remembered was a whole action.
        var guess = json.Rest[..(json.Rest.IndexOf("}}"u8) is >= 0 and < LongestRemembered and var end ? end + 2 : 0)];
        ref var entry = ref known[XxHash3.HashToUInt64(guess) >> (64 - ActionBits)];
        if (entry.Bytes is { } bytes && json.Take(bytes))
        {
            return entry.Action;
        }

        var (start, own) = (json.Position, default(Context));
        if (
            !json.Take('{')
            || !json.Take("\"id\":"u8)
            || texts.Take(ref json) is not { } id
            || (json.Take(',') && (!json.Take("\"features\":"u8) || (own = Features(ref json, ref usualInAction)) is null))
            || !json.Take('}')
        )
        {
            return null;
        }

        var action = new NamedAction(id, own);
        entry = json.Position - start == guess.Length ? (guess.ToArray(), action) : entry;
        return action;
    }

    /// <summary><paramref name="usual"/> is how many features the last such object had, which spares most a copy.</summary>
    private Context? Features(ref PlainJson json, ref int usual)
    {
        var (isPlain, values) = (json.Take('{'), 0);
        (features, count) = (new Feature[usual], 0);
        for (var isMore = isPlain && json.Peek() != '}'; isMore; isMore = isPlain && json.Take(','))
        {
            isPlain = texts.Take(ref json) is { Length: <= LongestName } name and not ['_', ..] && json.Take(':') && Value(ref json, name);
            values += isPlain ? features[count - 1].Elements?.Count ?? 0 : 0;
        }

        Array.Resize(ref features, usual = count);
        return isPlain && count + values <= MostFeatures && json.Take('}') ? new(features, isValid: true) : null;
    }

    private bool Value(ref PlainJson json, string name)
    {
        if (!json.Take('['))
        {
            return json.Peek() is (byte)'"' or (byte)'t' or (byte)'f'
                ? Category(ref json, name)
                : json.TakeNumber(out var number) && Add(name, number);
        }

        if (json.Peek() != '"')
        {
            return json.TakeNumbers(out var numbers) && Add(name, 0, elements: new(numbers));
        }

        while (Category(ref json, name))
        {
            if (!json.Take(','))
            {
                return json.Take(']');
            }
        }

        return false;
    }

    private bool Category(ref PlainJson json, string name) =>
        (json.Peek() == '"' ? texts.Take(ref json) : json.Take("true"u8) ? "true" : json.Take("false"u8) ? "false" : null) is { } category
        && Add(name, 1, category);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Add(string name, double value, string? category = null, ValueList<double>? elements = null)
    {
        if (count == features.Length)
        {
            Array.Resize(ref features, (2 * count) + 4);
        }

        features[count++] = new(name, value, category) { Elements = elements };
        return count <= MostFeatures;
    }
}
