using System.Runtime.CompilerServices;
using PureBandit.Numerics;
using PureBandit.Numerics.Simd;

namespace PureBandit.Policies;

/// <summary>
/// What is left of a round's actions while a list is picked from them. An action's score does not depend on the others,
/// so each model scores the whole round once, and every later pick reads its scores from there.
/// </summary>
internal sealed class RemainingActions : ActionStore
{
    private readonly ScoredRound round;

    /// <summary>The indices in the whole round of the actions that are gone, in rising order.</summary>
    private readonly int[] taken;

    private RemainingActions(ScoredRound round, int[] taken)
        : base(round.Actions.Store.Kind, round.Actions.Count - taken.Length, round.Actions.Dimension) =>
        (this.round, this.taken) = (round, taken);

    /// <summary>That of the whole round, which the first pick has already been held to.</summary>
    public override double LargestNorm => round.LargestNorm;

    private ActionStore Whole => round.Actions.Store;

    /// <summary>The same actions, from which <see cref="Without"/> can take some.</summary>
    public static ActionSet AllOf(ActionSet actions) => new(new RemainingActions(new(actions), []));

    public ActionSet Without(int action)
    {
        var before = TakenBefore(action);
        return new(new RemainingActions(round, [.. taken.AsSpan(0, before), action + before, .. taken.AsSpan(before)]));
    }

    /// <summary>An action's index in the whole round.</summary>
    public int Place(int action) => action + TakenBefore(action);

    public int Arm(int action) => round.Actions.Arm(Place(action));

    public override void CopyFeatures(int action, Span<double> target) => Whole.CopyFeatures(Place(action), target);

    public override ActionRow Row(int action) => Whole.Row(Place(action));

    /// <inheritdoc cref="Regression.Score"/>
    public void Score(Regression model, ReadOnlySpan<int> some, Span<double> means, Span<double> omegas)
    {
        var (_, allMeans, allOmegas, _) = round.Under(model);
        CopyRemaining(allMeans, means);
        CopyRemaining(allOmegas, omegas);
        for (var i = 0; i < some.Length; i++)
        {
            (means[i], omegas[i]) = (means[some[i]], omegas[some[i]]);
        }
    }

    /// <inheritdoc cref="VectorActions.Dot"/>
    public void Dot(ReadOnlySpan<double> v, Span<double> results)
    {
        using var all = new Scratch<double>(stackalloc double[Scratch.OnStack], Layout.Padded(Whole.Count));
        ((VectorActions)Whole).Dot(v, all.Span);
        CopyRemaining(all.Span, results);
    }

    private void CopyRemaining(ReadOnlySpan<double> all, Span<double> remaining)
    {
        for (int gone = 0, from = 0; gone <= taken.Length; gone++)
        {
            var end = gone < taken.Length ? taken[gone] : Whole.Count;
            all[from..end].CopyTo(remaining[(from - gone)..]);
            from = end + 1;
        }
    }

    /// <summary>A binary search: taken[i] − i actions remain before the one that taken[i] names.</summary>
    private int TakenBefore(int action)
    {
        var (low, high) = (0, taken.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = taken[middle] - middle <= action ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private sealed record ModelScores(Regression Model, double[] Means, double[] Omegas, ModelScores? Earlier);

    /// <summary>A cache. Two threads that fill it at once only do the same work twice.</summary>
    private sealed class ScoredRound(ActionSet actions)
    {
        private StrongBox<double>? largestNorm;
        private ModelScores? latest;

        public ActionSet Actions => actions;

        public double LargestNorm => (largestNorm ??= new(actions.LargestNorm)).Value;

        public ModelScores Under(Regression model)
        {
            for (var known = latest; known is not null; known = known.Earlier)
            {
                if (ReferenceEquals(known.Model, model))
                {
                    return known;
                }
            }

            var padded = Layout.Padded(actions.Count);
            var scores = new ModelScores(model, new double[padded], new double[padded], latest);
            model.Score(actions, [], scores.Means, scores.Omegas);
            return latest = scores;
        }
    }
}
