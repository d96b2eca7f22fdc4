using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>
/// The default for applications: LinUCB with α in units of σ̂, the noise that it has seen. σ̂² is the mean of (r − mean)²/(1 + ω²), pooled
/// over the arms, with a prior worth 16 rows of (range of rewards / 2)². The means shrink towards a fitted baseline, not towards 0. So its
/// choices do not depend on the unit or the origin of the rewards. α also has VCL's variable confidence level, √max(1, ln(rows/d · ω²/(1 +
/// ω²))), which favours the little known actions. <see cref="Revisit"/> sees to it that none is given up for good.
/// </summary>
public sealed record Adaptive : Policy
{
    /// <summary>How steeply a sampled action's chance falls with its gap, for each σ̂ and each √row.</summary>
    private const double Greed = 100;

    /// <inheritdoc/>
    public override string Name => "adaptive";

    /// <summary>Multiplies σ̂. A little over 1 costs next to nothing, and makes it rarer to settle on a wrong arm.</summary>
    public double Alpha { get; init; } = 1.25;

    /// <inheritdoc cref="LinUcb.Ridge"/>
    public double Ridge { get; init; } = 1;

    /// <summary>
    /// Draws the action, where by default it takes the best score. Each of the n actions but the best has the chance 1/(n +
    /// 100·√rows·gap/σ̂). The propensities are exact, and decisions that are made before any reward returns are spread over the arms.
    /// </summary>
    public bool Sampled { get; init; }

    /// <summary>
    /// Tries an action again, however bad it looks, while it is known from fewer than about ∛(rows/n) rewards. When sampling, such an
    /// action has the chance 1/n. Without this, an unlucky first reward can hide the best arm for ever. It is on by default, and off in
    /// what releases up to 0.2 stored. An <see cref="Alpha"/> of 0 asks for no exploration, and gets none.
    /// In the auto and sparse layouts, one choice in about 2√rows is spread evenly instead.
    /// </summary>
    public bool Revisit { get; init; } = true;

    /// <inheritdoc/>
    protected override Policy Configure(PolicyOptions options) =>
        this with
        {
            Alpha = options.Scale("alpha", Alpha),
            Ridge = options.Ridge(Ridge),
            Sampled = options.AddedFlag("sampled", Sampled),
            Revisit = options.AddedFlag("revisit", Revisit, isDefault: true),
        };

    /// <inheritdoc/>
    protected override Learner Begin(Problem problem) => new NoiseTracker(AdaptiveModel.Prior(problem, Ridge), this);

    private sealed record NoiseTracker(AdaptiveModel Learned, Adaptive Rule) : Learner
    {
        internal override RewardModel AllRounds => Learned.Model;

        internal override bool TakesRevisions => true;

        internal override bool KeepsOnlyLatestModel => true;

        public override Decision Choose(in Turn turn)
        {
            using var scores = new Scores(stackalloc double[Scratch.OnStack], Learned.Model, turn.Actions);
            var isNamed = turn.Actions.Store.Kind == ActionKind.Named;
            var revisits = Rule.Revisit && !isNamed ? Revisits.Due(Learned.Model, Rule.Ridge, turn.Actions, scores.Omegas) : default;
            var (sigma, rows) = Learned.Widen(scores.Omegas, turn.Actions);
            var alpha = Rule.Alpha * sigma;
            var best = Scores.Largest(scores.Means, alpha, scores.Omegas);
            var (action, propensity) = (revisits.Lift(scores.Means, scores.Omegas, alpha, best), 1.0);

            // With named features ω is wide for any new word or id, however well the action is known, so it cannot say what is owed.
            var spreads = isNamed && Rule.Revisit && Rule.Alpha > 0;
            if (Rule.Sampled)
            {
                var gamma = sigma > 0 ? Greed * Math.Sqrt(rows) / sigma : 0;
                (action, propensity) = InverseGaps.Draw(turn, scores, alpha, gamma, best, spreads ? 0.5 / Math.Sqrt(rows + 1) : 0);
            }
            else
            {
                scores.Note(turn.Notes, alpha);
                var root = (long)Math.Sqrt(turn.Round);
                action = spreads && !turn.IsTypical && root * root == turn.Round ? (int)(root % turn.Actions.Count) : action;
            }

            return new(action, scores.Means[action], alpha * scores.Omegas[action]) { Round = turn.Round, Propensity = propensity };
        }

        public override Learner Learn(in Outcome outcome) => new NoiseTracker(Learned.Learn(outcome), Rule);

        public override Learner Transfer(StateCodec codec) => this with { Learned = Learned.Transfer(codec) };

        public override Learner DropArm(int arm) => this with { Learned = Learned.DropArm(arm) };

        public override Learner Forget(double keep) => this with { Learned = Learned.Forget(keep) };

        public override Learner Merge(Learner other, Learner ancestor) =>
            this with
            {
                Learned = Learned.Merge(((NoiseTracker)other).Learned, ((NoiseTracker)ancestor).Learned),
            };
    }
}
