using PureBandit.Policies;

namespace PureBandit.Evaluation;

/// <summary>A mean reward is taken to lie within the range of the rewards that were seen.</summary>
internal static class MeanRewardBounds
{
    extension(RewardRange range)
    {
        /// <summary>Rewards that all agree show no range.</summary>
        public bool IsKnown => range.Least < range.Greatest;

        /// <summary>Rewards that are all 0 or all 1 are taken for clicks, which could have been either.</summary>
        public RewardRange Assumed => range.Least == range.Greatest && (range.Least is 0 or 1) ? new(0, 1) : range;

        /// <summary>The range of the difference between two mean rewards.</summary>
        public RewardRange Differences => new(range.Least - range.Greatest, range.Greatest - range.Least);

        public double Clamp(double value) => range.Least <= range.Greatest ? Math.Clamp(value, range.Least, range.Greatest) : value;

        /// <summary>Cuts an interval to the range. One that lies wholly outside it is wrong, and says nothing.</summary>
        public Estimate Confine(Estimate estimate) =>
            !range.IsKnown ? new(estimate.Value, double.NegativeInfinity, double.PositiveInfinity)
            : estimate.Low >= range.Greatest || estimate.High <= range.Least ? new(estimate.Value, range.Least, range.Greatest)
            : new(estimate.Value, range.Clamp(estimate.Low), range.Clamp(estimate.High));
    }
}
