using PureBandit.Evaluation;
using PureBandit.Policies;
using PureBandit.Serving;

namespace PureBandit.Tests.Evaluation;

/// <summary>A policy may act on its round's number, and an evaluation must not hold it at one round that is unlike the rest.</summary>
public class RoundsOfTargets
{
    private static readonly Arm[] Arms = ["a", "b", "c"];

    [Theory]
    [InlineData(ModelLayout.Sparse)]
    [InlineData(ModelLayout.Auto)]
    public void Adaptive_is_not_scored_as_if_every_round_were_one_that_it_spreads(ModelLayout layout)
    {
        var (blank, rows) = (Bandit.Create(Arms, new BanditSettings { Layout = layout, Policy = new Adaptive() }).OrThrow(), Rows());
        var trained = blank.Teach(rows).OrThrow();
        Assert.All(Earned(blank, rows, Target.Learning(new Adaptive()), Target.Frozen(trained), Target.Frozen(trained.State)), earned =>
            Assert.InRange(earned, 0.95, 1.05)
        );
    }

    [Fact]
    public void A_learning_target_is_told_the_round_of_each_event()
    {
        var blank = Bandit.Create(Arms, BanditSettings.Sparse).OrThrow();
        Assert.InRange(Earned(blank, Rows(), Target.Learning(new LateBloomer())).Single(), 0.7, 0.8);
    }

    /// <summary>The arms are played in turn, and only the last pays.</summary>
    private static List<LoggedRow> Rows() => [.. Enumerable.Range(0, 1200).Select(i => new LoggedRow([], Arms[i % 3], i % 3 / 2))];

    private static IEnumerable<double> Earned(Bandit bandit, List<LoggedRow> rows, params Target[] targets) =>
        OffPolicyReport
            .Evaluate([.. rows.Select(row => LoggedEvent.FromRow(bandit, row, 1 / 3.0).OrThrow())], bandit.State.Problem, targets)
            .OrThrow()
            .Targets.Select(target => target.Ips.Value);

    private sealed record LateBloomer : Policy
    {
        public override string Name => "late-bloomer";

        protected override Policy Configure(PolicyOptions options) => this;

        protected override Learner Begin(Problem problem) => new Rule(new(problem));

        private sealed record Rule(RewardModel Model) : ModelLearner(Model)
        {
            public override Decision Choose(in Turn turn) => new(turn.Round > 300 ? 2 : 0) { Propensity = 1 };
        }
    }
}
