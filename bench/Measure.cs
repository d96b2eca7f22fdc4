using System.Diagnostics;

namespace PureBandit.Bench;

/// <summary>
/// Timing, and printing as Markdown. What is compared is measured in turn, several times, and the best of each is kept:
/// a busy neighbour only ever slows a probe, and for long enough to move a median.
/// </summary>
internal static class Measure
{
    private const int Repeats = 15;
    private const double SecondsEach = 0.2;

    /// <summary>Warms the work up, and returns a probe of its rounds a CPU second.</summary>
    public static Func<double> Rate(Action<long> play)
    {
        var count = 4L;
        for (var warm = Stopwatch.StartNew(); warm.Elapsed.TotalSeconds < 1;)
        {
            count = Math.Clamp((long)(count * SecondsEach / 16 / Math.Max(1e-6, CpuSeconds(() => play(count)))), 1, count * 8);
        }

        return () => 16 * count / CpuSeconds(() => play(16 * count));
    }

    public static double CpuSeconds(Action work)
    {
        var before = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    }

    /// <summary>Each probe's highest rate, and its ratio to the first's.</summary>
    public static (double Value, double Ratio)[] InTurn(params Func<double>[] probes)
    {
        var samples = Enumerable.Range(0, Repeats).Select(_ => Array.ConvertAll(probes, probe => probe())).ToList();
        var best = probes.Select((_, i) => samples.Max(sample => sample[i])).ToList();
        return [.. best.Select(rate => (rate, rate / best[0]))];
    }

    /// <summary>Runs a program to its end, and returns what it printed to standard output and to standard error.</summary>
    public static (string Output, string Error) Run(string program, params IEnumerable<object> arguments)
    {
        var start = new ProcessStartInfo(program, arguments.Select(argument => $"{argument}"))
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start)!;
        var (output, error) = (process.StandardOutput.ReadToEnd(), process.StandardError.ReadToEnd());
        process.WaitForExit();
        return process.ExitCode == 0 ? (output, error) : throw new InvalidOperationException($"{program} failed: {error}");
    }

    public static void Header(string title, params string[] columns) =>
        Console.WriteLine($"\n{title}\n\n| {string.Join(" | ", columns)} |\n|{string.Concat(columns.Select(_ => " --- |"))}");

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static string Short(double rate) =>
        rate >= 1e6 ? $"{rate / 1e6:G3}M"
        : rate >= 1e3 ? $"{rate / 1e3:G3}k"
        : $"{rate:G3}";
}
