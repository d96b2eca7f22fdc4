using PureBandit.Instances;
using PureBandit.Policies;
using PureBandit.Theory;

namespace PureBandit.Tests.UpperBound;

/// <summary>Theorem 1, with its constants.</summary>
public class RegretCeiling
{
    private const double Sigma = 0.1;

    public static TheoryData<string, int> Paces =>
        new()
        {
            { "vcl", 1 },
            { "vcl:rule=optimistic", 1 },
            { "paced-vcl:pace=2", 2 },
            { "guided-vcl:pace=3:share=2", 3 },
        };

    /// <summary>This part of the proof holds in every run, and not only on average.</summary>
    [Theory]
    [MemberData(nameof(Paces))]
    public void The_gaps_that_a_runs_stops_allow_sum_to_at_most_the_ceiling(string name, int pace) =>
        Claim.Holds(
            Claim.Cases(2, 6, 3000, 0.002, 0.05, 0.3),
            ["a third of a ceiling that is not trivial", "a tenth of a layer's capacity"],
            (given, reach) =>
            {
                var world = new World(given);
                var (moves, proof) = (world.Play(Paper.Named(name, given.Sigma)), new TheoremOne(world.Problem, given.Rounds, given.Sigma));
                foreach (var stops in moves.CountBy(move => move.Layer).Where(stops => stops.Key < Paper.LastLayer(world.Problem)))
                {
                    Assert.InRange(stops.Value, 1, pace * proof.Capacity(stops.Key));
                    reach("a tenth of a layer's capacity", stops.Key >= 3 && stops.Value > 0.1 * pace * proof.Capacity(stops.Key));
                }

                var allowed = moves.Sum(move => Math.Min(2, 8 * Paper.Bar(move.Layer)));
                var ceiling = Bounds.RegretCeiling(world.Problem, given.Sigma, pace).OrThrow();
                Assert.InRange(allowed, 0, ceiling);
                reach("a third of a ceiling that is not trivial", ceiling < 2 * given.Rounds && allowed > ceiling / 3);
            },
            tries: 12
        );

    [Theory]
    [MemberData(nameof(Paces))]
    public void Regret_is_under_the_ceiling_at_a_horizon_where_play_that_does_not_learn_is_over_it(string name, int pace)
    {
        var world = Sphere(1 << 18, seed: 0);
        var ceiling = Bounds.RegretCeiling(world.Problem, Sigma, pace).OrThrow();
        Assert.InRange(Simulation.Finish(Paper.Named(name, Sigma), world).OrThrow().Regret, 0, ceiling);

        // Uniform play loses the same in each round, so a short run gives its rate.
        Assert.True(Simulation.Finish(new Uniform(), Sphere(1 << 12, seed: 0)).OrThrow().Regret * (1 << 6) > 1.5 * ceiling);
    }

    /// <summary>Here the gaps shrink as T grows, so that regret cannot grow more slowly than √T.</summary>
    [Fact]
    public void On_the_hard_instances_with_little_noise_regret_grows_faster_than_root_T_and_no_faster_than_the_ceiling()
    {
        var (regret, ceiling) = Growth(1 << 12, 1 << 18, (horizon, seed) =>
            LowerBoundFamily.Create(2, 2, horizon).OrThrow().Member((ulong)seed, noise: Sigma).OrThrow()
        );
        Assert.InRange(regret, Math.Sqrt(1 << 6), ceiling);
    }

    [Fact]
    public void On_the_sphere_regret_grows_no_faster_than_the_ceiling_which_is_far_from_linear()
    {
        var (regret, ceiling) = Growth(1 << 12, 1 << 17, Sphere);
        Assert.InRange(regret, 1, ceiling);
        Assert.InRange(ceiling, 1, (1 << 5) / 3.0);
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(8, 16)]
    [InlineData(64, 1000)]
    public void The_ceiling_follows_the_theorems_rate_and_gains_on_the_rate_before_it(int d, int n)
    {
        Assert.All([1e8, 1e9, 1e10, 1e11, 1e12], horizon =>
            Assert.InRange(Ceiling(horizon) / Rates.Upper(d, n, horizon) / Math.Log(Math.Log(n * horizon)), 15, 55)
        );
        Assert.InRange(Math.Log(Ceiling(1e12) / Ceiling(1e8)) / Math.Log(1e4), 0.5, 0.56);
        Assert.True(Ceiling(1e12) / Rates.PreviousUpper(d, n, 1e12) < Ceiling(1e8) / Rates.PreviousUpper(d, n, 1e8));

        double Ceiling(double horizon) => Bounds.RegretCeiling(new(d, n, (long)horizon)).OrThrow();
    }

    /// <summary>docs/paper.md quotes two of these.</summary>
    [Theory]
    [InlineData(2, 2, 1, 1, 20_971)]
    [InlineData(8, 16, 1, 1, 148_776)]
    [InlineData(8, 16, 0.1, 1, 4_387)]
    [InlineData(8, 16, 1, 64, 21_276_814)]
    [InlineData(64, 100, 1, 1, 1_630_145)]
    public void The_ceiling_is_below_the_trivial_2T_from_this_horizon_on(int d, int n, double sigma, int pace, long first)
    {
        Assert.False(IsBelow(first - 1));
        Assert.All(Enumerable.Range(0, 200), step => Assert.True(IsBelow(first + step) && IsBelow((long)(first * Math.Pow(1.05, step)))));

        bool IsBelow(long horizon) => Bounds.RegretCeiling(new(d, n, horizon), sigma, pace).OrThrow() < 2 * horizon;
    }

    /// <summary>By how many times VCL's mean regret and the ceiling rise from one horizon to another.</summary>
    private static (double Regret, double Ceiling) Growth(long shorter, long longer, Func<long, int, Instance> world)
    {
        return (Regret(longer) / Regret(shorter), Ceiling(longer) / Ceiling(shorter));

        double Regret(long horizon) =>
            Enumerable.Range(0, 4).Average(seed => Simulation.Finish(new Vcl { Sigma = Sigma }, world(horizon, seed)).OrThrow().Regret);

        double Ceiling(long horizon) => Bounds.RegretCeiling(world(horizon, 0).Problem, Sigma).OrThrow();
    }

    private static SphereInstance Sphere(long horizon, int seed) => SphereInstance.Create(2, 4, horizon, Sigma, (ulong)seed).OrThrow();
}
