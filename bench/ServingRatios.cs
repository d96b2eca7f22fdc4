using PureBandit.Features;
using PureBandit.Numerics.Simd;
using PureBandit.Replay;
using PureBandit.Serving;
using static PureBandit.Bench.Measure;

namespace PureBandit.Bench;

/// <summary><see cref="Bandit"/>, as an application calls it.</summary>
internal static class ServingRatios
{
    public static void AgainstVectors()
    {
        Header(
            "Bandit, choose and reward",
            "Layout",
            "Microseconds",
            "÷ vectors, built each round",
            "÷ vectors, built in advance",
            "Bytes a round",
            "Of which the new model"
        );
        Print("PerArm, 10 arms and 10 features", ServingWorkload.PerArm(10, 10));
        foreach (var items in (int[])[50, 500])
        {
            Print($"Crossed, {items} arms", ServingWorkload.Crossed(items));
            Print($"Crossed, {items} offered with the request", ServingWorkload.Crossed(items, areOffered: true));
        }

        static void Print(string layout, ServingWorkload work)
        {
            var got = InTurn(Rate(count => work.Play(count)), Rate(work.OnVectors(build: true)), Rate(work.OnVectors(build: false)));
            var (bytes, model) = (Allocated(() => work.Play(100)) / 100, ModelBytes(work.Bandit));
            Row(layout, $"{1e6 / got[0].Value:N1}", $"{got[1].Ratio:F2}", $"{got[2].Ratio:F2}", $"{bytes:N0}", $"{model:N0}");
        }
    }

    public static void Lists()
    {
        Header("ChooseTop(10) of 500 arms", "Layout", "Microseconds", "÷ one Choose");
        Print("Crossed", ServingWorkload.Crossed(500));
        Print("Sparse", ServingWorkload.Sparse(500));
        Print("PerArm, 10 features", ServingWorkload.PerArm(500, 10));

        static void Print(string layout, ServingWorkload work)
        {
            var got = InTurn(
                Repeated(() => work.Bandit.ChooseTop(work.Context, 10).IsSucc),
                Repeated(() => work.Bandit.Choose(work.Context).IsSucc)
            );
            Row(layout, $"{1e6 / got[0].Value:#,0.#}", $"{got[1].Ratio:F2}");
        }
    }

    public static void Refusals()
    {
        Header("A refused Choose, with 10 arms and 10 features", "The fault, in the last place", "÷ an accepted one");
        var work = ServingWorkload.PerArm(10, 10);
        var (bandit, good, last) = (work.Bandit, work.Context, work.Context.Last());
        Arm[] arms = [.. bandit.Arms];
        Print("An unknown feature", [.. good.SkipLast(1), last with { Name = "misspelt" }], null, null);
        Print("NaN", [.. good.SkipLast(1), last with { Value = double.NaN }], null, null);
        Print("An unknown arm", good, [.. arms[..^1], "misspelt"], arms);

        void Print(string fault, Context context, Arm[]? among, Arm[]? goodArms)
        {
            var got = InTurn(Repeated(() => bandit.Choose(context, among).IsFail), Repeated(() => bandit.Choose(good, goodArms).IsSucc));
            Row(fault, $"{got[1].Ratio:F2}");
        }
    }

    public static void LargeModel()
    {
        Header("A crossed bandit of 50 arms, at the default 256 crosses", "What", "Measured");
        var work = ServingWorkload.Crossed(50);
        var collections = GC.CollectionCount(2);
        work.Play(20_000);
        Row("Full collections in 20,000 rounds", $"{GC.CollectionCount(2) - collections}");

        var rows = work.Log(1000);
        var got = InTurn(
            Repeated(() => Array.TrueForAll(rows, row => work.Bandit.Teach([row]).IsSucc)),
            Repeated(() => work.Bandit.Teach(rows).IsSucc)
        );
        var bytes = Allocated(() => work.Bandit.Teach(rows).OrThrow());
        Row("Teach of 1,000 rows", $"{1e3 / got[1].Value:G3} ms, {got[1].Ratio:F1} times as fast as a row at a time");
        Row("What that allocates", $"{bytes / 1e6:F2} MB, where one model is {ModelBytes(work.Bandit) / 1e6:F2} MB");
    }

    public static void OpenDecisions()
    {
        Header("A crossed bandit with 100,000 open decisions", "What", "Measured");
        var work = ServingWorkload.Crossed(8);
        var (bandit, snapshot) = (work.WithOpen(100_000), Array.Empty<byte>());
        var got = InTurn(
            3,
            () => CpuSeconds(() => snapshot = Snapshot.Save(bandit)),
            () => CpuSeconds(() => Snapshot.LoadBandit(snapshot).OrThrow()),
            () => CpuSeconds(() => Journal.Start(bandit).OrThrow())
        );
        Row("Its snapshot", $"{snapshot.Length / 1e6:F0} MB");
        Row("Saving it, loading it, and starting a journal", $"{got[0].Value:F2} s, {got[1].Value:F2} s and {got[2].Value:F2} s");
        var rounds = InTurn(Rate(count => work.Play(count, bandit)), Rate(count => work.Play(count)));
        Row("A round ÷ one with none open", $"{rounds[1].Ratio:F2}");
    }

    private static int ModelBytes(Bandit bandit) => sizeof(double) * Layout.ModelLength(bandit.State.Problem.Dimension);

    private static Func<double> Repeated(Func<bool> goesAsMeant) =>
        Rate(count =>
        {
            for (; count > 0; count--)
            {
                if (!goesAsMeant())
                {
                    throw new InvalidOperationException("The call did not end as the benchmark meant it to.");
                }
            }
        });
}
