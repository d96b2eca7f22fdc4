using PureBandit.Instances;
using PureBandit.Policies;
using PureBandit.Replay;

namespace PureBandit.Runner.Inputs.Rounds;

/// <summary>
/// A line for each round, with a reward for each action. The actions are vectors, or ids with named features beside a context.
/// It is read once to be checked and measured, and again as it is played.
/// </summary>
internal sealed record RoundsFile : Instance
{
    private readonly InputFile file;
    private readonly NamedModel model;

    /// <summary>One that only <paramref name="skims"/> the file now is for a single run. It finds a wrong line as that is played.</summary>
    public RoundsFile(InputFile file, double normBound, Notes notes, NamedModel model, bool skims = false)
    {
        (this.file, this.model) = (file, model);
        var (count, most, first, withMeans) = Survey(skims);
        KnowsMeans = withMeans > 0;
        if (KnowsMeans && withMeans < count)
        {
            notes.Warnings.Add(
                InvariantText.Format(
                    $"{file.Name}: {count - withMeans} of {count} lines have no means, so their rewards stand in for them in the regret."
                )
            );
        }

        Problem =
            first is null
                ? throw file.Refused($"There are no rounds. Write one a line, as {{\"actions\": [[1, 0], [0, 1]], \"rewards\": [0.5, 0]}}.")
            : first.Store.Kind == ActionKind.Named ? Problem.Named(model, most, count)
            : new(first.Dimension, most, count) { NormBound = normBound };
    }

    public override Problem Problem { get; }

    public override bool KnowsMeans { get; }

    /// <summary>Throws the refusal of the first line that is wrong, if one is.</summary>
    public void Check() => Survey(skims: false);

    public override IEnumerable<Round> Rounds()
    {
        var reader = new RoundReader(model);
        foreach (var line in file.Lines())
        {
            if (!line.IsBlank)
            {
                yield return Read(reader, line).Round;
            }
        }
    }

    private (Round Round, bool KnowsMeans) Read(RoundReader reader, TextLine line) =>
        file.Within(line.Number, () => reader.Read(line.Bytes));

    private (long Count, int Most, ActionSet? First, long WithMeans) Survey(bool skims)
    {
        var (count, most, first, withMeans, reader) = (0L, 0, default(ActionSet), 0L, new RoundReader(model));
        foreach (var line in file.Lines().Where(line => !line.IsBlank))
        {
            var (actions, knowsMeans) = (skims && first is not null ? RoundSkim.Measure(line.Bytes.Span) : null) ?? Checked(line);
            (count, most, withMeans) = (count + 1, Math.Max(most, actions), withMeans + (knowsMeans ? 1 : 0));
        }

        return (count, most, first, withMeans);

        (int, bool) Checked(TextLine line)
        {
            var (round, knowsMeans) = Read(reader, line);
            first ??= round.Actions;
            return round.Actions.Store.Kind != first.Store.Kind
                    ? throw file.Refused(line.Number, $"Some rounds have named actions, and others have vectors. Write all of them one way.")
                : round.Actions.Dimension != first.Dimension
                    ? throw file.Refused(
                        line.Number,
                        $"The actions have dimension {round.Actions.Dimension}, and those before had {first.Dimension}. Give each round the same features.",
                        ErrorCode.WrongDimension
                    )
                : (round.Actions.Count, knowsMeans);
        }
    }
}
