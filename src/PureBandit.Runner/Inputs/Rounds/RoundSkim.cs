namespace PureBandit.Runner.Inputs.Rounds;

/// <summary>Measures a round from the end of its line, where the rewards and the means usually stand, without reading the rest.</summary>
internal static class RoundSkim
{
    /// <summary>Null where the end does not settle it. The answer is right if the line is.</summary>
    public static (int Actions, bool HasMeans)? Measure(ReadOnlySpan<byte> line)
    {
        if (line.TrimEnd((byte)' ') is not [.. var members, (byte)'}'])
        {
            return null;
        }

        var hasMeans = TakeLast(ref members, "\"means\":"u8) > 0;
        var actions = TakeLast(ref members, "\"rewards\":"u8);
        return actions > 0 && (hasMeans || (members.IndexOf("\"means\""u8) < 0 && !members.Contains((byte)'\\'))) ? (actions, hasMeans) : null;
    }

    /// <summary>Takes off a last member of this name that is a flat list, and gives its length, or else 0.</summary>
    private static int TakeLast(ref ReadOnlySpan<byte> members, ReadOnlySpan<byte> name)
    {
        if (members is not [.. var before, (byte)']'] || before.LastIndexOf((byte)'[') is not (>= 0 and var open))
        {
            return 0;
        }

        var head = before[..open].TrimEnd((byte)' ');
        var isFlat = !before[open..].ContainsAny((byte)']', (byte)'"');
        if (!isFlat || !head.EndsWith(name) || head[..^name.Length].TrimEnd((byte)' ') is not [.. var rest, (byte)','])
        {
            return 0;
        }

        members = rest;
        return before[open..].Count((byte)',') + 1;
    }
}
