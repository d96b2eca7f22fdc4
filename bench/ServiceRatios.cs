using System.Diagnostics;
using System.Globalization;

namespace PureBandit.Bench;

/// <summary>
/// The service's figures in docs/performance.md. Name sections to run only those: rate, open, restart.
/// The store goes in the temporary folder.
/// </summary>
internal static class ServiceRatios
{
    private const int OpenEvents = 750_000,
        MostOpen = 980_000,
        LongWait = 24 * 60 * 60;

    public static async Task RunAsync(string[] args)
    {
        if (args is ["host", var store, var wait])
        {
            await ServiceHost.ServeAsync(store, int.Parse(wait, CultureInfo.InvariantCulture));
            return;
        }

        (string Name, Func<string, Task> PrintAsync)[] sections = [("rate", RateAsync), ("open", OpenAsync), ("restart", RestartAsync)];
        foreach (var section in sections.Where(section => args.Length == 0 || args.Contains(section.Name)))
        {
            var folder = Directory.CreateTempSubdirectory("purebandit-bench-");
            try
            {
                await section.PrintAsync(Path.Combine(folder.FullName, "bench.db"));
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        }
    }

    /// <summary>
    /// The wait is a second, so every decision is learned too. The two are loaded in turn, and the first turn only warms them.
    /// </summary>
    private static async Task RateAsync(string store)
    {
        using ServiceHost nothing = new(ServiceHost.NoStore, 1),
            durable = new(store, 1);
        List<(double Rate, List<Exchange> Exchanges)>[] turns =
        [
            [],
            [],
        ];
        for (var turn = 0; turn < 8; turn++)
        {
            using var time = new CancellationTokenSource(TimeSpan.FromSeconds(turn < 2 ? 8 : 5));
            turns[turn % 2].Add(await ServiceLoad.RunAsync((turn % 2 == 0 ? nothing : durable).Port, OpenEvents, time.Token));
            await Task.Delay(TimeSpan.FromSeconds(2));
        }

        Measure.Header("Decisions a second, and replies in ms", "Store", "Rate", "Ratio", "Median", "99th percentile");
        var rates = Array.ConvertAll(turns, taken => taken.Skip(1).Average(turn => turn.Rate));
        foreach (var (i, name) in ((string[])["One that does nothing", "SQLite"]).Index())
        {
            var replies = turns[i].Skip(1).SelectMany(turn => turn.Exchanges).ToList();
            Measure.Row(name, Measure.Short(rates[i]), $"{rates[i] / rates[0]:F2}", Quantile(replies, 0.5), Quantile(replies, 0.99));
        }
    }

    /// <summary>After the events are open, the load goes on through any checkpoint that has begun, while the loop has room.</summary>
    private static async Task OpenAsync(string store)
    {
        using (var host = new ServiceHost(store, LongWait))
        {
            using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(15));
            var (_, filling) = await ServiceLoad.RunAsync(host.Port, OpenEvents, patience.Token);
            var (peak, open) = (host.PeakMegabytes, filling.Count / 2);
            var replies = filling;
            while (!patience.IsCancellationRequested && replies.Count / 2 < MostOpen && host.Checkpoints().Any(one => one.End is null))
            {
                replies.AddRange((await ServiceLoad.RunAsync(host.Port, 10_000, patience.Token)).Exchanges);
            }

            var checkpoints = host.Checkpoints();
            var warm = replies.Min(reply => reply.Start) + Stopwatch.Frequency;
            var when = replies.ToLookup(reply =>
                reply.Start < warm ? "In the first second"
                : checkpoints.Any(written => reply.End > written.Start && !(reply.Start > written.End)) ? "During a checkpoint"
                : "Otherwise"
            );
            Measure.Header(
                $"Replies in ms, on the way to {replies.Count / 2} open events",
                "When",
                "Replies",
                "Median",
                "99th percentile",
                "Longest",
                "Over 200"
            );
            foreach (var (name, some) in when.Select(group => (group.Key, group.ToList())))
            {
                Measure.Row(
                    name,
                    $"{some.Count}",
                    Quantile(some, 0.5),
                    Quantile(some, 0.99),
                    Quantile(some, 1),
                    $"{some.Count(reply => reply.Milliseconds > 200)}"
                );
            }

            Console.WriteLine($"\nPeak memory: {peak:F0} MB at {open} open events, and {host.PeakMegabytes:F0} MB at {replies.Count / 2}.");
            Console.WriteLine($"The collector's longest pause was {host.LongestPauseMilliseconds()} ms.");
        }

        using var again = new ServiceHost(store, LongWait);
        Console.WriteLine($"A restart after a kill then takes {again.StartSeconds:F1} s, and {again.PeakMegabytes:F0} MB.");
        var stopping = again.Stop();
        using var last = new ServiceHost(store, LongWait);
        Console.WriteLine($"A clean stop takes {stopping:F1} s, and the start after it {last.StartSeconds:F1} s.");
    }

    private static async Task RestartAsync(string store)
    {
        Measure.Header("Seconds to restart, with a wait of a second", "Decisions", "Store, MB", "Stop", "To stop", "To start", "Its CPU");
        var decisions = 0;
        foreach (var (more, isKilled) in ((int, bool)[])[(25_000, true), (25_000, false), (75_000, true), (75_000, false)])
        {
            var stopping = 0.0;
            using (var host = new ServiceHost(store, 1))
            {
                using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
                decisions += (await ServiceLoad.RunAsync(host.Port, more, patience.Token)).Exchanges.Count / 2;
                stopping = isKilled ? 0 : host.Stop();
            }

            using var next = new ServiceHost(store, 1);
            var (size, stop) = (new FileInfo(store).Length / 1e6, isKilled ? "A kill" : "Clean");
            Measure.Row($"{decisions}", $"{size:F0}", stop, $"{stopping:F1}", $"{next.StartSeconds:F1}", $"{next.StartCpuSeconds:F1}");
        }
    }

    private static string Quantile(List<Exchange> replies, double share) =>
        $"{replies.Select(reply => reply.Milliseconds).Order().ElementAtOrDefault((int)(share * (replies.Count - 1))):F1}";
}
