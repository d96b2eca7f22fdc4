using PureBandit.Features;
using PureBandit.Instances;
using PureBandit.Numerics;
using PureBandit.Policies;
using PureBandit.Replay;
using PureBandit.Serving;

namespace PureBandit.Tests.Serving;

/// <summary>Wherever a bandit saves work, it gives the bits of the plain way.</summary>
public class Shortcuts
{
    private static readonly string[] Policies =
    [
        "adaptive",
        "adaptive:sampled=true:half-life=20",
        "lints:floor=0.1",
        "squarecb",
        "vcl:sigma=0.01",
        "guided-vcl",
        "moss",
        "own",
    ];

    [Fact]
    public void A_list_is_one_choice_after_another_among_the_rest() =>
        ForEveryBandit(
            (bandit, given, random) =>
            {
                var context = Draw(random, given.Dimension);
                List<Arm> left = [.. bandit.Arms.OrderBy(_ => random.Next())];
                var (choices, listed) = bandit.ChooseTop(context, 4, left).OrThrow();
                Assert.Equal(Math.Min(4, left.Count), choices.Count);
                foreach (var choice in choices)
                {
                    (var single, bandit) = bandit.Choose(context, left).OrThrow();
                    Assert.Equal(single, choice);
                    left.RemoveAt(single.Decision.Action);
                }

                Assert.Equal(bandit, listed);
            }
        );

    [Fact]
    public void Each_pick_of_a_list_is_replayed_among_the_arms_that_were_left() =>
        ForEveryBandit(
            (bandit, given, random) =>
            {
                var (context, journal) = (Draw(random, given.Dimension), Journal.Start(bandit).OrThrow());
                var (choices, listed) = bandit.ChooseTop(context, 4).OrThrow();
                var report = Journal.Replay([journal.Line, journal.Record(listed).OrThrow().Line], OwnPolicy.Catalog, choices[^1].Id);
                Assert.Equal(
                    bandit.Arms.Select(arm => arm.Name).Except(choices.SkipLast(1).Select(choice => choice.Arm)),
                    report.OrThrow().ExplainedArms!
                );
                Assert.Equal(choices[^1].Decision, report.OrThrow().Explanation!.Decision);
            }
        );

    [Fact]
    public void An_arm_that_was_offered_before_and_its_changed_copies_score_as_new_ones_do() =>
        Claim.Holds(
            Claim.Cases(4, 200, 12),
            given =>
            {
                var random = given.Random();
                var bandit = Played(Start(BanditSettings.Sparse, given, random).OrThrow(), given, random);
                var (context, used) = (Draw(random, given.Dimension), bandit.Arms[0]);
                Arm[] arms = [.. bandit.Arms.Skip(1), used with { Name = "renamed" }, used with { Features = context }];
                var alone = arms.Select(arm => bandit.Explain(context, [new(arm.Name, [.. arm.Features!])]).OrThrow().Actions[0]);
                Assert.Equal(alone.Select(Numbers), bandit.Explain(context, arms).OrThrow().Actions.Select(Numbers));
                bandit.Explain(context, [used with { Features = [("x", double.NaN)] }]).IsRefused(ErrorCode.NotFinite);
                bandit.Explain(context, [.. arms, used]).IsRefused(ErrorCode.DuplicateArm);

                static (double, double) Numbers(ActionScore score) => (score.Mean, score.Width);
            }
        );

    [Fact]
    public void A_run_in_strides_is_the_run_round_by_round_and_leaves_its_earlier_points_as_they_were() =>
        Claim.Holds(
            Claim.Cases(6, 5, 40),
            ["several strides"],
            (given, reach) =>
            {
                var seed = (ulong)given.Random().Next();
                Instance sphere = SphereInstance.Create(given.Dimension, given.Arms, given.Rounds, seed: seed).OrThrow();
                var runs = Policies
                    .Select(name => (name, sphere))
                    .Concat(
                        from name in Policies[..2]
                        from model in (NamedModel[])[NamedModel.Sparse, NamedModel.Auto]
                        select (name, (Instance)CatalogueInstance.Create(given.Arms, given.Rounds, seed, model).OrThrow())
                    );
                foreach (var ((name, world), delay) in runs.SelectMany(_ => (int[])[0, 3], ValueTuple.Create))
                {
                    var start = OwnPolicy.Catalog.Parse(name).Bind(policy => policy.Start(world.Problem)).OrThrow();
                    var plain = Simulation.Run(start, world.Rounds(), 1, delay).Select(point => point.OrThrow().Digest).ToList();
                    var points = Simulation.Run(start, world.Rounds(), 7, delay).Select(point => point.OrThrow()).ToList();
                    Assert.Equal(points.Select(point => plain[(int)point.Rounds - 1]), points.Select(point => point.Digest));
                    reach("several strides", points.Count > 2);
                }
            },
            tries: 10
        );

    [Fact]
    public void A_batch_is_one_row_after_another_and_leaves_the_old_bandit_as_it_was() =>
        ForEveryBandit(
            (bandit, given, random) =>
            {
                var (before, arms) = (bandit.Digest, bandit.Arms);
                var rows = Enumerable
                    .Range(0, given.Rounds)
                    .Select(_ => new LoggedRow(Draw(random, given.Dimension), arms[random.Next(arms.Count)], random.NextDouble(), 2))
                    .ToList();
                if (bandit.State.Policy is not Vcl)
                {
                    var batch = bandit.Teach(rows).OrThrow();
                    var learned = batch.Digest;
                    batch.Teach([.. rows, rows[0] with { Reward = double.NaN }]).IsRefused(ErrorCode.NotFinite);
                    Assert.Equal(rows.Aggregate(bandit, (so, row) => so.Teach([row]).OrThrow()).State, batch.State);
                    Assert.Equal((before, learned), (bandit.Digest, batch.Digest));
                }
            }
        );

    [Fact]
    public void Crossing_by_tiles_gives_the_vectors_of_crossing_one_by_one() =>
        Claim.Holds(
            Claim.Cases(9, 70, 60),
            ["hashed", "whole", "several tiles"],
            (given, reach) =>
            {
                var random = given.Random();
                var settings = new BanditSettings { Layout = ModelLayout.Crossed, MaxCrosses = given.Rounds };
                var bandit = Played(Start(settings, given, random).OrThrow(), given, random);
                var context = Draw(random, given.Dimension);
                var shared = bandit.Features.Encode(context).OrThrow();
                var vectors = bandit.Arms.Select(arm => Cross(bandit.Features.Encode(arm.Features!).OrThrow()));
                var plain = ActionSet.Create([.. vectors]).OrThrow();
                Assert.Equal(bandit.State.Explain(plain).OrThrow(), bandit.Explain(context).OrThrow());
                Assert.Equal(plain.LargestNorm, bandit.Agent.Offer(context, bandit.Agent.Roster.Seats).OrThrow().LargestNorm);
                reach(shared.Length * shared.Length > plain.Dimension ? "hashed" : "whole", true);
                reach("several tiles", plain.Count > 32);

                double[] Cross(double[] own)
                {
                    var row = new double[bandit.State.Problem.Dimension];
                    for (var place = 0; place < own.Length * shared.Length; place++)
                    {
                        var (j, i) = Math.DivRem(place, shared.Length);
                        var hash = default(Digest).Add((long)j).Add((long)i).Add(0L).Value;
                        var fits = shared.Length * own.Length <= row.Length;
                        row[fits ? place : (uint)hash % row.Length] += (fits || (long)hash >= 0 ? 1 : -1) * shared[i] * own[j];
                    }

                    return row;
                }
            }
        );

    [Fact]
    public void Crosses_are_refused_by_their_norm_and_not_by_a_bound_on_it()
    {
        var encoder = FeatureEncoder.ForVectors(2).OrThrow();
        var settings = new BanditSettings { Layout = ModelLayout.Crossed, ArmFeatures = encoder };
        Arm[] arms = [new("a", Context.FromVector([1, 1])), new("b", Context.FromVector([0, 1]))];
        var bandit = Bandit.Create(arms, encoder, settings).OrThrow();
        Assert.Equal("a", bandit.Choose(Context.FromVector([4e49, 4e49])).OrThrow().Choice.Arm);
        bandit.Choose(Context.FromVector([5e49, 5e49])).IsRefused(ErrorCode.Overflow, "norm");
    }

    [Fact]
    public void Branches_that_seat_different_arms_in_one_slot_each_score_their_own()
    {
        var encoder = FeatureEncoder.ForVectors(1).OrThrow();
        var settings = new BanditSettings { Layout = ModelLayout.Crossed, ArmFeatures = encoder };
        var (root, context) = (Bandit.Create([], encoder, settings).OrThrow(), Context.FromVector([1]));
        var branches = Enumerable.Range(1, 4).Select(size => root.AddArm(new("a", Context.FromVector([size]))).OrThrow()).ToList();
        var alone = branches.ConvertAll(branch => Snapshot.LoadBandit(Snapshot.Save(branch)).OrThrow().Explain(context).OrThrow());
        Assert.Equal(4, alone.Distinct().Count());
        Parallel.For(0, 2000, i => Assert.Equal(alone[i % 4], branches[i % 4].Explain(context).OrThrow()));
    }

    [Fact]
    public void The_map_of_ids_is_a_sorted_dictionary_whose_old_versions_stay() =>
        Claim.Holds(
            Claim.Cases(1, 60, 200),
            given =>
            {
                var (random, map, plain) = (given.Random(), default(IdMap<string>), new SortedDictionary<long, string>());
                List<(IdMap<string> Map, string[] Values)> versions = [];
                for (var t = 0; t < given.Rounds; t++)
                {
                    var (id, adds) = (random.NextInt64(given.Arms) << (random.Next(2) * 57), random.Next(3) > 0);
                    Assert.Equal(plain.GetValueOrDefault(id), map.Find(id));
                    plain.Remove(id);
                    map = adds ? map.With(id, plain[id] = $"{t}") : map.Without(id);
                    versions.Add((map, [.. plain.Values]));
                }

                Assert.All(versions, old => Assert.Equal(old.Values, old.Map.Values));
                Assert.All(versions, old => Assert.Equal((old.Values.Length, null), (old.Map.Count, old.Map.Find(-1))));
            }
        );

    private static void ForEveryBandit(Action<Bandit, Case, Random> check) =>
        Claim.Holds(
            Claim.Cases(4, 40, 12),
            [.. Policies, .. Enum.GetNames<ModelLayout>()],
            (given, reach) =>
            {
                foreach (var (policy, layout) in Policies.SelectMany(_ => Enum.GetValues<ModelLayout>(), ValueTuple.Create))
                {
                    var (random, settings) = (given.Random(), new BanditSettings { Policy = OwnPolicy.Catalog.Parse(policy).OrThrow() });
                    if (Start(settings with { Layout = layout }, given, random).TryGet(out var bandit, out _))
                    {
                        check(Played(bandit, given, random), given, random);
                        reach(policy, true);
                        reach($"{layout}", true);
                    }
                }
            },
            tries: 5
        );

    private static LanguageExt.Fin<Bandit> Start(BanditSettings settings, Case given, Random random)
    {
        var encoder = FeatureEncoder.ForVectors(given.Dimension).OrThrow();
        var arms = Enumerable
            .Range(0, given.Arms)
            .Select(i => new Arm($"arm{i}", settings.Layout == ModelLayout.PerArm ? null : Draw(random, given.Dimension)));
        return settings.Model is not null
            ? Bandit.Create(arms, settings)
            : Bandit.Create(arms, encoder, settings with { ArmFeatures = settings.Layout == ModelLayout.PerArm ? null : encoder });
    }

    private static Bandit Played(Bandit bandit, Case given, Random random)
    {
        for (var t = 0; t < given.Rounds; t++)
        {
            (var choice, bandit) = bandit.Choose(Draw(random, given.Dimension)).OrThrow();
            bandit = bandit.Reward(choice.Id, random.NextDouble()).OrThrow();
        }

        return bandit;
    }

    /// <summary>A third of the numbers are zero.</summary>
    private static Context Draw(Random random, int count) =>
        Context.FromVector(Enumerable.Range(0, count).Select(_ => random.Next(-1, 2) * random.NextDouble()));
}
