using PureBandit.Features;
using PureBandit.Instances;
using PureBandit.Policies;
using PureBandit.Serving;
using static PureBandit.Bench.Measure;

namespace PureBandit.Bench;

/// <summary>The sparse layout, from named features through the public API.</summary>
internal static class SparseRatios
{
    private const int Visits = 100_000;

    public static void Speed(EigenBaseline eigen)
    {
        Header("The sparse layout, a choice and its reward", "World", "Rounds/s", "Time, in Eigen rounds at d = n = 32");
        foreach (var (name, rounds) in new[] { ("catalogue", Catalogue(0)), ("text", Text()) })
        {
            Play();

            // Each probe plays the whole world from a new bandit. A short one would miss the table's growth and its occasional copies.
            var got = InTurn(7, eigen.Rate(32, 32), () => rounds.Length / CpuSeconds(Play));
            Row(name, Short(got[1].Value), $"{1 / got[1].Ratio:F1}");

            void Play()
            {
                var bandit = Fresh();
                foreach (var (context, arms, _, clicks) in rounds)
                {
                    (var choice, bandit) = bandit.Choose(context, arms).OrThrow();
                    bandit = bandit.Reward(choice.Id, clicks[choice.Decision.Action]).OrThrow();
                }
            }
        }
    }

    public static void Memory()
    {
        Header("The sparse layout's memory", "What", "Bytes held");
        Row("An open decision in the catalogue", $"{BytesOfAnOpenDecision()}");
        var (before, bandit) = (GC.GetTotalMemory(true), Fresh());
        for (var (t, most) = (1, 0L); t <= 10_000_000; t++)
        {
            Context visitor = [("user", $"u{t}"), ($"word{t}", 1)];
            (var choice, bandit) = bandit.Choose(visitor, [$"a{t}", $"b{t}"]).OrThrow();
            bandit = bandit.Reward(choice.Id, t % 50 == 0 ? 1 : 0).OrThrow();
            most = t % 100_000 == 0 ? Math.Max(most, GC.GetTotalMemory(true) - before) : most;
            if (t is 1_000_000 or 3_000_000 or 10_000_000)
            {
                Row($"The most in {t:N0} rounds of new ids and new names", Short(most));
            }
        }
    }

    /// <summary>A method of its own, so that no leftover variable keeps its bandit alive for the next measurement.</summary>
    private static long BytesOfAnOpenDecision()
    {
        var (before, bandit) = (GC.GetTotalMemory(true), Fresh());
        foreach (var (visitor, shown, _, _) in CatalogueInstance.Create(2, Visits, 0).OrThrow().Visits())
        {
            // Every string is new, as it is when a request is parsed.
            bandit = bandit.Choose(Copy(visitor), shown.Select(item => new Arm(new(item.Id), Copy(item.Features!)))).OrThrow().Bandit;
        }

        return (GC.GetTotalMemory(true) - before) / bandit.OpenCount;

        static Context Copy(Context context) =>
            [.. context.Select(feature => new Feature(new(feature.Name), feature.Value, feature.Category is { } text ? new(text) : null))];
    }

    /// <summary>What each layout earns on the catalogue, as a share of the way from uniform play to the oracle.</summary>
    public static void Earnings()
    {
        Header("Share of the way from uniform play to the oracle, over three seeds", "Layout", "At once", "Clicks only, 1,000 rounds late");
        var worlds = Array.ConvertAll<ulong, Visit[]>([0, 1, 2], Catalogue);
        Print("Sparse", _ => Fresh(), _ => Fresh(0));
        Print("Crossed, 256 crosses", world => Crossed(world, null), world => Crossed(world, 0));

        void Print(string name, Func<Visit[], Bandit> atOnce, Func<Visit[], Bandit> late) =>
            Row(
                name,
                $"{worlds.Average(world => Share(atOnce(world), world, 0)):F2}",
                $"{worlds.Average(world => Share(late(world), world, 1000)):F2}"
            );
    }

    private static Bandit Fresh(double? silence = null) =>
        Bandit.Create([], BanditSettings.Sparse with { ExpiredReward = silence }).OrThrow();

    private static Bandit Crossed(Visit[] world, double? silence)
    {
        var visitors = FeatureEncoder.Fit(world.Take(2000).Select(visit => visit.Context)).OrThrow();
        var items = FeatureEncoder.Fit(world.Take(2000).SelectMany(visit => visit.Arms, (_, arm) => arm.Features!)).OrThrow();
        var settings = new BanditSettings
        {
            Layout = ModelLayout.Crossed,
            ArmFeatures = items,
            Policy = new Adaptive { Sampled = true },
            ExpiredReward = silence,
        };
        return Bandit.Create([], visitors, settings).OrThrow();
    }

    private static double Share(Bandit bandit, Visit[] world, int delay)
    {
        var (due, earned) = (new Queue<(long Id, double Click)>(), 0.0);
        foreach (var (context, arms, chances, clicks) in world)
        {
            (var choice, bandit) = bandit.Choose(context, arms).OrThrow();
            earned += chances[choice.Decision.Action] - chances.Average();
            due.Enqueue((choice.Id, clicks[choice.Decision.Action]));
            if (due.Count > delay && due.Dequeue() is var (id, click) && click != bandit.Settings.ExpiredReward)
            {
                bandit = bandit.Reward(id, click).OrThrow();
            }
        }

        return earned / world.Sum(visit => visit.Chances.Max() - visit.Chances.Average());
    }

    private static Visit[] Catalogue(ulong seed)
    {
        var arms = new Dictionary<string, Arm>();
        return
        [
            .. CatalogueInstance
                .Create(CatalogueInstance.UsualArms, Visits, seed)
                .OrThrow()
                .Visits()
                .Select(visit => new Visit(visit.Visitor, Array.ConvertAll(visit.Shown, ArmOf), visit.Chances, visit.Clicks)),
        ];

        Arm ArmOf(NamedAction item) => arms.TryGetValue(item.Id, out var arm) ? arm : arms[item.Id] = new(item.Id, item.Features);
    }

    /// <summary>
    /// 30,000 bags of 15 to 79 words from 30,000, with Zipf's law, each for one of 15 desks. Some of the words are the desk's own.
    /// </summary>
    private static Visit[] Text()
    {
        var random = new Random(1);
        string[] words = [.. Enumerable.Range(0, 30_000).Select(word => $"w{word}")];
        Arm[] desks = [.. Enumerable.Range(0, 15).Select(desk => new Arm($"desk{desk}"))];
        return [.. Enumerable.Range(0, 30_000).Select(_ => Message(random.Next(desks.Length)))];

        int Zipf(int count) => (int)Math.Pow(count, random.NextDouble()) - 1;

        Visit Message(int desk)
        {
            var bag = Enumerable
                .Range(0, random.Next(15, 80))
                .Select(_ => random.NextDouble() < 0.15 ? 100 + (desk * 1900) + Zipf(1000) : Zipf(words.Length));
            double[] chances = [.. desks.Select((_, other) => other == desk ? 0.9 : 0.05)];
            return new(
                [.. bag.CountBy(word => word).Select(word => new Feature(words[word.Key], word.Value))],
                desks,
                chances,
                Array.ConvertAll(chances, chance => random.NextDouble() < chance ? 1.0 : 0)
            );
        }
    }

    private sealed record Visit(Context Context, Arm[] Arms, double[] Chances, double[] Clicks);
}
