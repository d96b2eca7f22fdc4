using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>The least and the greatest reward so far. With the residuals it gives σ̂, the noise that a model has seen.</summary>
internal readonly record struct RewardRange(double Least, double Greatest)
{
    private const double PriorRows = 16;

    public static RewardRange Empty => new(double.PositiveInfinity, double.NegativeInfinity);

    public RewardRange Including(double reward) => Including(new RewardRange(reward, reward));

    public RewardRange Including(RewardRange other) => new(Math.Min(Least, other.Least), Math.Max(Greatest, other.Greatest));

    /// <summary>
    /// The root mean square of the residuals, with a prior worth 16 rows of half the range. Until two rewards differ, all means agree,
    /// and any σ̂ that outweighs their rounding picks the least known action.
    /// </summary>
    public double Sigma(Residuals residuals)
    {
        var half = (Greatest - Least) / 2;
        return half > 0
            ? Math.Sqrt((residuals.Squares + (PriorRows * half * half)) / (residuals.Weight + PriorRows))
            : Math.Max(1, Math.Abs(residuals.Baseline));
    }

    /// <summary>The range fades too, or one outlier would drive exploration for ever.</summary>
    public RewardRange Forget(double keep)
    {
        var narrowing = Greatest > Least ? (1 - Math.Sqrt(keep)) * (Greatest - Least) / 2 : 0;
        return new(Least + narrowing, Greatest - narrowing);
    }

    public RewardRange Transfer(StateCodec codec) => new(codec.Pass(Least), codec.Pass(Greatest));
}
