using PureBandit.Evaluation;
using PureBandit.Features;

namespace PureBandit.Tests.Evaluation;

public class Experiments
{
    private static readonly FsCheck.Arbitrary<Case> Cases = Claim.Cases(4, 8, 6000, 0, 0.5, 1.5);

    /// <summary>A slice of the benchmark's table. Its bounds leave room for the chance in so few runs.</summary>
    [Theory]
    [InlineData(0, 20)]
    [InlineData(3, 35)]
    public void Daily_looks_seldom_name_a_false_winner_and_soon_a_true_one(int world, int mostDays)
    {
        Assert.InRange(ExperimentWorld.All[world].FalseWinners(20), 0, 0.1);
        Assert.InRange(ExperimentWorld.All[world].DaysToSeeALift(9), 2, mostDays);
    }

    [Fact]
    public void The_interval_is_the_confidence_sequence_over_buckets_of_visitors() =>
        Claim.Holds(Cases, ["too early", "better", "not known", "the floor holds", "the floor does not hold"], (given, reach) =>
        {
            var visits = Visits(given);
            var report = Experiment.Start(0).Add(visits).Report(Design.Holdout, null);
            var (loop, holdout) = (Literal(visits, visit => visit.Loop), Literal(visits, visit => visit.Baseline));
            Assert.Equal((loop.Events, holdout.Events), (report.Loop.Events, report.Holdout.Events));
            Assert.Equal(Math.Min(loop.Rewarded, holdout.Rewarded) >= 16, report.Lift is not null);
            reach("too early", report.Sentence.Contains("too early", StringComparison.Ordinal));
            if (report.Lift is var (value, low, high))
            {
                var k = visits.Length / 2500.0;
                var variance = Floored(loop, holdout) + Floored(holdout, loop);
                var half = Math.Sqrt(variance * 2 * (1 + (1 / k)) * Math.Log(Math.Sqrt(k + 1) / 0.05));
                Outcomes.Near([loop.Mean - holdout.Mean, half, half], [value, value - low, high - value], 1e-7);
                Assert.Equal(low > 0 ? Verdict.Better : high < 0 ? Verdict.Worse : Verdict.NotYetKnown, report.Verdict);
                reach(report.Verdict == Verdict.Better ? "better" : "not known", true);
                reach(Floored(holdout, loop) > holdout.OfMean ? "the floor holds" : "the floor does not hold", true);
            }
        });

    [Fact]
    public void A_change_of_unit_scales_the_lift_and_costs_turn_the_verdict() =>
        Claim.Holds(Cases, ["worse"], (given, reach) =>
        {
            var (plain, costs) = (Report(1), Report(-1024));
            Assert.Equal(plain.Lift is var (value, low, high) ? new Estimate(-1024 * value, -1024 * high, -1024 * low) : null, costs.Lift);
            Assert.Equal(plain.Verdict == Verdict.Better, costs.Verdict == Verdict.Worse);
            reach("worse", costs.Sentence.Contains("less per event than the holdout,", StringComparison.Ordinal));

            LoopReport Report(double unit) => Experiment.Start(0).Add(Visits(given, unit)).Report(Design.Holdout, null);
        });

    [Fact]
    public void Rewards_that_are_all_alike_name_no_winner()
    {
        var visits = Enumerable.Range(0, 30_000).Select(i => Of((ulong)i, i, [], i % 7 == 0, 0.1)).ToArray();
        Assert.Equal(Verdict.NotYetKnown, Experiment.Start(0).Add(visits).Report(Design.Holdout, null).Verdict);
    }

    [Fact]
    public void A_field_with_no_segments_is_named_in_the_sentence_with_the_nearest_that_has_some()
    {
        var experiment = Experiment.Start(0).Add(Visits(new(1, 1, 2, 2000, 0.1)));
        Assert.DoesNotContain("segments", SentenceBy("device"), StringComparison.Ordinal);
        Assert.EndsWith("no segments by 'devise', but there are by 'device'.", SentenceBy("devise"), StringComparison.Ordinal);
        Assert.EndsWith("no segments by 'weather' yet.", SentenceBy("weather"), StringComparison.Ordinal);

        string SentenceBy(string field) => experiment.Report(Design.Holdout, field).Sentence;
    }

    [Fact]
    public void How_the_visits_are_divided_among_calls_changes_nothing_and_an_old_experiment_stays_as_it_was() =>
        Claim.Holds(Cases, ["a sweep"], (given, reach) =>
        {
            var (visits, start) = (Visits(given), Experiment.Start(0));
            var (atOnce, inParts) = (start.Add(visits), visits.Chunk(37 * given.Arms).Aggregate(start, (sum, part) => sum.Add(part)));
            Assert.All((string[])["device", "age", "session"], by =>
                Assert.Equal(atOnce.Report(Design.Holdout, by), inParts.Report(Design.Holdout, by))
            );
            Assert.Equal(0, start.Report(Design.Holdout, null).Loop.Events);
            reach("a sweep", visits.Length > Segments.VisitsBetweenSweeps);
        }, tries: 10);

    [Fact]
    public void A_segment_is_the_experiment_among_its_own_visits_with_a_wider_interval() =>
        Claim.Holds(Cases, ["wider"], (given, reach) =>
        {
            var visits = Visits(given);
            foreach (var segment in Experiment.Start(0).Add(visits).Report(Design.Holdout, "device").Segments)
            {
                var alone = Experiment.Start(0).Add([.. visits.Where(visit => visit.Context.Contains(("device", segment.Value)))]);
                var own = alone.Report(Design.Holdout, null);
                Assert.Equal((own.Loop, own.Holdout, own.Lift?.Value), (segment.Loop, segment.Holdout, segment.Lift?.Value));
                Assert.False(segment.Lift?.Low > own.Lift?.Low);
                reach("wider", segment.Lift?.Low < own.Lift?.Low);
            }
        }, tries: 10);

    [Fact]
    public void Endless_fields_and_values_fill_bounded_room_are_never_named_and_make_way_for_common_ones()
    {
        var experiment = Experiment.Start(0);
        foreach (var part in Enumerable.Range(0, 10_000).Chunk(500))
        {
            experiment = experiment.Add([.. part.Select(i => Of((ulong)i / 3, i, ContextOf(i), false, 1))]);
            Assert.InRange(experiment.Segments.Cells.Count, 1, Segments.MostFields * Segments.MostValues);
        }

        var report = experiment.Report(Design.Holdout, "late");
        Assert.Equal(["late"], report.Fields);
        Assert.Equal(10_000 - Segments.VisitsBetweenSweeps, report.Segments.Single().Loop.Events);
        Assert.Empty(experiment.Segments.Since(10_000).Cells);

        static Context ContextOf(int i) =>
            i < 1000 ? [($"key{i}", 1), ("email", $"{i / 3}@x")] : [("late", "x"), ("late", "x"), ($"key{i}", 1)];
    }

    [Theory]
    [InlineData(0, "0")]
    [InlineData(-7, "-7")]
    [InlineData(0.3, "0.3 to 0.4")]
    [InlineData(3.5, "3 to 4")]
    [InlineData(39, "30 to 40")]
    [InlineData(-2500, "-3,000 to -2,000")]
    [InlineData(1e-9, "0 to 0.000001")]
    [InlineData(1e40, "beyond 9E+15")]
    public void A_number_falls_in_the_range_of_its_first_digit(double number, string label) =>
        Assert.Equal(label, SegmentKey.Label(("x", number)));

    private static Visit Of(ulong visitor, long at, Context context, bool isHeldOut, double reward) =>
        new(visitor, at, context, isHeldOut ? default : new(reward), isHeldOut ? new(reward) : default);

    /// <summary>A quarter of the visitors are held out. The loop's lift grows with the case's dimension, and its skew with σ.</summary>
    private static Visit[] Visits(Case given, double unit = 1)
    {
        var random = given.Random();
        return [.. Enumerable.Range(0, given.Rounds).Select(Next)];

        Visit Next(int at)
        {
            var visitor = random.Next(1 + random.Next(1000));
            var (isHeldOut, size) = (visitor / 64 % 4 == 1, Math.Exp(4 * given.Sigma * (random.NextDouble() - 0.5)));
            Context context = [("device", $"d{visitor % given.Arms}"), ("age", 18 + (visitor % 60)), ("session", $"s{at / 9}")];
            var isRewarded = random.NextDouble() < 0.1 * (isHeldOut ? 1 : given.Dimension);
            return Of((ulong)visitor, at, context, isHeldOut, isRewarded ? unit * size : 0);
        }
    }

    private static Figures Literal(Visit[] visits, Func<Visit, Sample> sampleOf)
    {
        var own = visits
            .Where(visit => sampleOf(visit).Weight > 0)
            .Select(visit => (Bucket: visit.Visitor % 64, sampleOf(visit).Reward))
            .ToList();
        var (buckets, mean) = (own.GroupBy(each => each.Bucket, each => each.Reward).ToList(), own.Sum(each => each.Reward) / own.Count);
        return new(
            own.Count,
            mean,
            buckets.Sum(bucket => Math.Pow(bucket.Sum() - (mean * bucket.Count()), 2)) / own.Count / own.Count * 64 / 63,
            own.Sum(each => Math.Pow(each.Reward - mean, 2)) / own.Count,
            buckets.Count(bucket => bucket.Sum() != 0)
        );
    }

    private static double Floored(Figures group, Figures other) =>
        Math.Max(group.OfMean, other.OfAnEvent * Math.Pow(Math.Min(1, group.Mean / other.Mean), 1.25) / group.Events);

    private sealed record Figures(long Events, double Mean, double OfMean, double OfAnEvent, int Rewarded);
}
