using System.Runtime.CompilerServices;
using PureBandit.Numerics;
using static PureBandit.Policies.TermActions;

namespace PureBandit.Policies;

// Assumed-density filtering with a diagonal covariance. For a row of weight w with error e, let S = Σx²v, and for each of its weights
// c = 1/(1/w + S − x²v): the noise and the doubt of all the others. Then τ grows by c·x², and ρ by c·x·(x·mean + e).
// That is linear in the reward, so a revision adds to ρ just c·x times the change.
internal sealed partial record SparseRegression
{
    /// <summary>
    /// After so many rows, an action's number keeps its scale. The rows are the policy's own choices, so a scale that followed them would
    /// feed back: playing cheap items would make all others look ever dearer, and it would stay with the cheap ones.
    /// </summary>
    private const double ActionScalesSettle = 256;

    public override Regression Learn(in Outcome outcome)
    {
        var row = outcome.Terms ?? throw Unwind.Because(ErrorCode.WrongDimension, $"The model is sparse, and the outcome is a vector.");
        var (contexts, actions) = (Contexts.Enrol(row.Context.Span), Actions.Enrol(row.Action.Span));
        var (isRevision, weight) = (outcome.Replaces is not null, outcome.Weight);
        using var action = new Scratch<ScaledTerm>(stackalloc ScaledTerm[TermsOnStack], row.Action.Count + 1);
        using var crosses = new Scratch<Cross>(stackalloc Cross[CrossesOnStack], (row.Context.Count + 1) * action.Span.Length);
        Prefetch(row);
        var context = contexts.Scaled(row.Context, isRevision);
        actions.Scale(ActionConstant, row.Action.Span, isRevision, action.Span);
        var (fitted, doubt) = Gather(context, action.Span, crosses.Span);

        var rows = Contexts.Rows + (isRevision ? 0 : weight);
        var meanReward = MeanReward + ((outcome.Reward - (outcome.Replaces ?? MeanReward)) * Math.Min(1, weight / rows));
        var change = outcome.Reward - meanReward - (outcome.Replaces - MeanReward ?? fitted);
        var lesson = new Lesson(1 / weight, doubt, change, outcome.Replaces - outcome.Decision?.Mean);
        var (squares, range) = (Math.Max(0, Squares + lesson.AddedSquares), Range.Including(outcome.Reward));
        Unwind.Unless(double.IsFinite(squares), ErrorCode.Overflow, $"These rewards would overflow the model. Rescale them.");
        return new SparseRegression(
            Ridge,
            Taught(crosses.Span, lesson, outcome.Draft),
            Stepped(context, action.Span, crosses.Span, lesson, range.Sigma(new(squares, 0, 0, rows)), outcome.Draft),
            isRevision ? contexts : contexts.Count(row.Context.Span, weight, draft: outcome.Draft),
            isRevision ? actions : actions.Count(row.Action.Span, weight, ActionScalesSettle),
            meanReward,
            squares,
            range
        );
    }

    private void Prefetch(TermRow row)
    {
        if (Weights.FitsCache)
        {
            return;
        }

        Contexts.Numbers.Prefetch(row.Context.Span);
        Prefetch(ActionConstant, row.Context.Span);
        foreach (ref readonly var term in row.Action.Span)
        {
            Prefetch(term.Key, row.Context.Span);
        }
    }

    /// <summary>Reads the weight of each product, action term by action term, and gives the row's mean and S.</summary>
    private (double Fitted, double Doubt) Gather(ReadOnlySpan<ScaledTerm> context, ReadOnlySpan<ScaledTerm> action, Span<Cross> crosses)
    {
        var (next, fitted, doubt) = (0, 0.0, 0.0);
        foreach (ref readonly var own in action)
        {
            var priors = Priors.Row(own.Field);
            foreach (ref readonly var shared in context)
            {
                var (cell, x) = (Cell(own.Key, shared.Key), own.Value * shared.Value);
                var ((tau, rho), precision) = (Weights[cell], Ridge * FieldPriors.In(priors, shared.Field).Precision);
                var variance = 1 / (precision + tau);
                crosses[next++] = new(cell, x, rho * variance, variance, precision * variance);
                (fitted, doubt) = (fitted + (x * rho * variance), doubt + (x * x * variance));
            }
        }

        return (fitted, doubt);
    }

    private CellTable<Evidence> Taught(ReadOnlySpan<Cross> crosses, in Lesson lesson, Draft? draft)
    {
        var editor = Weights.Edit(crosses.Length, draft);
        foreach (ref readonly var cross in crosses)
        {
            if (cross.X != 0)
            {
                ref var evidence = ref editor.Open(cross.Cell);
                var gain = cross.X * lesson.Trust(cross);
                evidence = lesson.FirstError is null
                    ? new(evidence.Tau + (gain * cross.X), evidence.Rho + (gain * ((cross.X * cross.Mean) + lesson.Change)))
                    : new(evidence.Tau, evidence.Rho + (gain * lesson.Change));
            }
        }

        return editor.Finish();
    }

    /// <summary>
    /// A wider prior would have moved each mean further from 0. A pair's slope says whether that would have fitted this row better.
    /// </summary>
    private FieldPriors Stepped(
        ReadOnlySpan<ScaledTerm> context,
        ReadOnlySpan<ScaledTerm> action,
        ReadOnlySpan<Cross> crosses,
        in Lesson lesson,
        double sigma,
        Draft? draft
    )
    {
        var surprise = lesson.Change / (lesson.Noise + lesson.Doubt) / sigma / sigma;
        if (!double.IsFinite(surprise))
        {
            return Priors;
        }

        var priors = Priors.Grid.Edit(FieldGrid.FieldsOf(action), draft);
        Span<double> slopes = stackalloc double[FieldGrid.FieldsOf(context)];
        for (var (first, done) = (0, 0UL); first < action.Length; first++)
        {
            var field = action[first].Field;
            if ((done & (1UL << field)) != 0)
            {
                continue;
            }

            slopes.Clear();
            for (var i = first; i < action.Length; i++)
            {
                for (var j = 0; j < context.Length && action[i].Field == field; j++)
                {
                    ref readonly var cross = ref crosses[(i * context.Length) + j];
                    slopes[context[j].Field] += cross.X * lesson.MeanWithoutRow(cross) * cross.PriorShare * surprise;
                }
            }

            FieldPriors.Step(ref priors, field, slopes);
            done |= 1UL << field;
        }

        return new(priors.Finish());
    }

    /// <summary>
    /// One product of a row, and its weight. <paramref name="PriorShare"/> is the prior's part of the weight's precision.
    /// </summary>
    private readonly record struct Cross(int Cell, double X, double Mean, double Variance, double PriorShare);

    /// <summary>A row's 1/w, its S, and its e. In a revision, the change of e, and the e that the row was first learned with.</summary>
    private readonly record struct Lesson(double Noise, double Doubt, double Change, double? FirstError)
    {
        public double AddedSquares => Change * (Change + (2 * FirstError.GetValueOrDefault())) / (Noise + Doubt);

        /// <summary>c.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Trust(in Cross cross) => 1 / (Noise + Math.Max(0, Doubt - (cross.X * cross.X * cross.Variance)));

        /// <summary>A row must not be judged by a mean that it has moved itself, as it has by the time of its revision.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double MeanWithoutRow(in Cross cross) =>
            FirstError is { } old ? cross.Mean - (cross.Variance * cross.X * Trust(cross) * old) : cross.Mean;
    }
}
