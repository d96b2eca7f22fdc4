using System.Runtime.CompilerServices;
using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>What the rows say of one weight, apart from its prior: the precision τ, and ρ, the precision times the mean.</summary>
internal readonly record struct Evidence(double Tau, double Rho);

/// <summary>
/// The sparse model. Its features are (1, the context's) × (1, the action's id, the action's), hashed into 2²⁰ weights.
/// Each weight is an independent Gaussian with variance v = 1/(prior precision + τ) and mean ρv, in units of the noise.
/// The reward is the mean reward so far plus the weighted features, so its unit and origin change no choice. Only learning changes it.
/// </summary>
internal sealed partial record SparseRegression(
    double Ridge,
    SlotTable<Evidence> Weights,
    FieldPriors Priors,
    SideScales Contexts,
    SideScales Actions,
    double MeanReward,
    double Squares,
    RewardRange Range
) : Regression
{
    /// <summary>The keys of the two constants. They are odd, as all keys are, so that a product of keys loses no bits.</summary>
    private const ulong ContextConstant = 0x9E3779B97F4A7C15,
        ActionConstant = 0xD1B54A32D192ED03;

    private const int TermsOnStack = 96,
        CrossesOnStack = 256;

    public override ActionKind Kind => ActionKind.Sparse;

    public override int Dimension => SparseActions.Weights;

    public override double Baseline => MeanReward;

    public override Residuals Residuals => new(Squares, 0, 0, Contexts.Rows);

    public static SparseRegression Prior(double ridge) =>
        new(
            ridge,
            SlotTable<Evidence>.Empty(SparseActions.Weights),
            FieldPriors.Initial,
            SideScales.Empty,
            SideScales.Empty,
            0,
            0,
            RewardRange.Empty
        );

    /// <summary>What each product of a context's term and an action's adds to the row's mean. A null key is the constant's.</summary>
    public List<(ulong? Context, ulong? Action, double Effect)> Effects(SparseRow row)
    {
        ScaledTerm[] context = new ScaledTerm[row.Context.Count + 1],
            action = new ScaledTerm[row.Action.Count + 1];
        Contexts.Scale(ContextConstant, row.Context.Span, isCounted: false, context);
        Actions.Scale(ActionConstant, row.Action.Span, isCounted: false, action);
        return
        [
            .. from own in action
            from shared in context
            select (
                shared.Key == ContextConstant ? default(ulong?) : shared.Key,
                own.Key == ActionConstant ? default(ulong?) : own.Key,
                0 + (own.Value * Crossed(own, [shared]).Mean) // Never −0.
            ),
        ];
    }

    /// <summary>The deviation that the model has learned to expect of the weights of each pair of fields, in units of reward.</summary>
    public IEnumerable<(string Context, string Action, double Deviation)> FieldPairs() =>
        Priors.Learned.Select(pair =>
            (
                Contexts.NameOf(pair.ContextField),
                Actions.NameOf(pair.ActionField),
                Range.Sigma(Residuals) / Math.Sqrt(Ridge * pair.Prior.Precision)
            )
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Slot(ulong actionKey, ulong contextKey) => (int)((actionKey * contextKey) >> (64 - SparseActions.Bits));
}
