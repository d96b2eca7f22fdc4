using System.Globalization;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using PureBandit.Evaluation;
using PureBandit.Policies;
using Xunit.Abstractions;

namespace PureBandit.Tests.Evaluation;

/// <summary>
/// Logs with about 1% clicks and weights up to 100. The target always plays arm 0, which the logger played with probability
/// 0.01, 0.1 or 0.5, by the visitor's kind. The coverages in docs/evaluation.md are this test's output with PUREBANDIT_LOGS=1000.
/// </summary>
public class RareClicks(ITestOutputHelper output)
{
    private static readonly int Logs = int.Parse(
        Environment.GetEnvironmentVariable("PUREBANDIT_LOGS") ?? "60",
        CultureInfo.InvariantCulture
    );
    private static readonly double[] Propensities = [0.01, 0.1, 0.5];
    private static readonly Problem Problem = new(3, 2) { PerArm = true };
    private static readonly ActionSet[] Kinds =
    [
        .. ((double[][])[[1, 0, 0], [0, 1, 0], [0, 0, 1]]).Select(kind => ActionSet.ForArms(kind, 2).OrThrow()),
    ];

    /// <summary>Arm 0 earns 1% but for the visitors who are seldom shown it. Arm 1 always does.</summary>
    [Theory]
    [InlineData(2_000, 0.01)]
    [InlineData(2_000, 0.03)]
    [InlineData(10_000, 0.03)]
    public void The_intervals_cover_the_truth_where_the_normal_approximation_does_not(int events, double seldomShown)
    {
        var truth = (seldomShown + 0.01 + 0.01) / 3;
        var gain = truth - (0.01 + (Propensities[0] * (seldomShown - 0.01) / 3));
        var runs = Enumerable.Range(0, events > 2_000 ? Logs / 2 : Logs).Select(seed => Run(Log(seed, events, seldomShown))).ToList();
        Assert.All(runs, run => Assert.InRange(run.Report.LargestWeight, 10, 100));
        Assert.InRange(Coverage("normal IPS", runs.Select(run => run.Normal), truth), 0, 0.85);
        double[] coverages =
        [
            Coverage("IPS", runs.Select(run => run.Report.Ips), truth),
            Coverage("SNIPS", runs.Select(run => run.Report.Snips!.Value), truth),
            Coverage("doubly robust", runs.Select(run => run.Report.DoublyRobust), truth),
            Coverage("difference", runs.Select(run => run.Report.Difference), gain),
        ];
        Assert.All(coverages, coverage => Assert.InRange(coverage, 0.95, 1));

        // One click at weight 100 moves an estimate by 100 / events, and an interval must allow for a few.
        Assert.InRange(runs.Select(run => run.Report.DoublyRobust.High - run.Report.DoublyRobust.Low).Median(), 0, 800.0 / events);
    }

    /// <summary>
    /// A long tail of revenue breaks the assumption that no reward is far beyond those seen, and here nothing else widens the interval.
    /// </summary>
    [Fact]
    public void With_a_long_tail_of_revenue_and_even_weights_the_intervals_still_do_better_than_the_normal_approximation()
    {
        var runs = Enumerable.Range(0, Logs).Select(seed => Run(Sales(new(seed)))).ToList();
        var normal = Coverage("normal IPS", runs.Select(run => run.Normal), 0.01);
        Assert.InRange(Coverage("doubly robust", runs.Select(run => run.Report.DoublyRobust), 0.01), Math.Max(0.85, normal + 0.1), 1);

        static List<LoggedEvent> Sales(Random random) =>
            [
                .. from _ in Enumerable.Range(0, 2_000)
                let revenue = Bernoulli.Sample(random, 0.01) * LogNormal.Sample(random, -1.5 * 1.5 / 2, 1.5)
                select LoggedEvent.Create(Kinds[0], random.Next(2), revenue, 0.5).OrThrow(),
            ];
    }

    private static (TargetReport Report, Estimate Normal) Run(List<LoggedEvent> log)
    {
        var (mean, deviation) = log.Select(logged => logged.Action == 0 ? logged.Reward / logged.Propensity : 0).MeanStandardDeviation();
        var reach = 1.96 * deviation / Math.Sqrt(log.Count);
        return (OffPolicyReport.Evaluate(log, Problem, [Target.Constant("0")]).OrThrow().Targets[0], new(mean, mean - reach, mean + reach));
    }

    private static List<LoggedEvent> Log(int seed, int events, double seldomShown)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, events).Select(_ => Event(random.Next(Kinds.Length)))];

        LoggedEvent Event(int kind)
        {
            var action = Bernoulli.Sample(random, 1 - Propensities[kind]);
            var click = Bernoulli.Sample(random, (action, kind) == (0, 0) ? seldomShown : 0.01);
            return LoggedEvent.Create(Kinds[kind], action, click, action == 0 ? Propensities[kind] : 1 - Propensities[kind]).OrThrow();
        }
    }

    private double Coverage(string name, IEnumerable<Estimate> estimates, double truth)
    {
        var coverage = estimates.Average(estimate => estimate.Low <= truth && truth <= estimate.High ? 1.0 : 0);
        var width = estimates.Select(estimate => estimate.High - estimate.Low).Median();
        output.WriteLine(InvariantText.Format($"{name}: covers {coverage:P1}, median width {width:F3}"));
        return coverage;
    }
}
