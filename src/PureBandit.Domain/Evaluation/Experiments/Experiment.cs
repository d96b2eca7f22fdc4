using PureBandit.Loops;

namespace PureBandit.Evaluation;

/// <summary>Where an experiment learns what the baseline earns.</summary>
internal enum Design
{
    /// <summary>From visitors who always get it.</summary>
    Holdout,

    /// <summary>From the times that the loop chose it, weighted by their chances.</summary>
    Log,

    /// <summary>Every visitor gets it, so there is nothing to compare it with.</summary>
    BaselineOnly,
}

/// <summary>The loop against the baseline, in all and by segment, for as long as the holdout and the mode stay the same.</summary>
internal sealed record Experiment(long Number, Contrast Whole, Segments Segments)
{
    public static Experiment Start(long number) => new(number, Contrast.Empty, Segments.Empty);

    public static Design DesignOf(LoopSettings settings) =>
        settings.Mode != LearningMode.Online ? Design.BaselineOnly
        : settings.Holdout > 0 ? Design.Holdout
        : Design.Log;

    /// <summary>The result does not depend on how the visits are divided among calls, but many at once cost far less.</summary>
    public Experiment Add(ReadOnlySpan<Visit> visits) => new(Number, Whole.Add(visits), Segments.Add(visits));

    public Segment Figures(LoopSettings settings) => Whole.Read("", DesignOf(settings), among: 1);

    public LoopReport Report(Design design, string? by)
    {
        var (whole, segments) = (Whole.Read("", design, among: 1), by is null ? [] : Segments.Of(by));
        return new()
        {
            Loop = whole.Loop,
            Holdout = whole.Holdout,
            Lift = whole.Lift,
            Verdict = whole.Verdict,
            Sentence =
                Sentence.Of(whole, design, Whole)
                + (by is null || segments.Count > 0 ? "" : $" There are no segments by {Spelling.Quote(by)}{Nearest(by)}"),
            IsFromLog = design == Design.Log,
            Fields = Segments.Fields.ToValueList(),
            Segments = segments
                .Select(segment => segment.Contrast.Read(segment.Value, design, segments.Count))
                .OrderByDescending(segment => segment.Loop.Events + segment.Holdout.Events)
                .ThenBy(segment => segment.Value, StringComparer.Ordinal)
                .ToValueList(),
        };
    }

    private string Nearest(string field) =>
        Spelling.Nearest(field, [.. Segments.Fields]) is { } nearest ? $", but there are by {Spelling.Quote(nearest)}." : " yet.";
}
