using PureBandit.Numerics;
using static PureBandit.Policies.TermActions;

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
    CellTable<Evidence> Weights,
    FieldPriors Priors,
    SideScales Contexts,
    SideScales Actions,
    double MeanReward,
    double Squares,
    RewardRange Range
) : NamedRegression
{
    private const int TermsOnStack = 96,
        CrossesOnStack = 256;

    public override int Dimension => TermActions.Weights;

    public override double Baseline => MeanReward;

    public override Residuals Residuals => new(Squares, 0, 0, Contexts.Rows);

    public static SparseRegression Prior(double ridge) =>
        new(
            ridge,
            CellTable<Evidence>.Empty(TermActions.Weights),
            FieldPriors.Initial,
            SideScales.Empty,
            SideScales.Empty,
            0,
            0,
            RewardRange.Empty
        );

    public override List<(ulong? Context, ulong? Action, double Effect)> Effects(TermRow row)
    {
        var (context, action) = (Contexts.Scaled(row.Context).ToArray(), new ScaledTerm[row.Action.Count + 1]);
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

    public override IEnumerable<(string Context, string Action, double Deviation)> FieldPairs() =>
        Priors.Learned.Select(pair =>
            (
                Contexts.NameOf(pair.ContextField),
                Actions.NameOf(pair.ActionField),
                Range.Sigma(Residuals) / Math.Sqrt(Ridge * pair.Prior.Precision)
            )
        );

    public override bool Knows(in Term term, bool isOfAction) => (isOfAction ? Actions : Contexts).Knows(term);
}
