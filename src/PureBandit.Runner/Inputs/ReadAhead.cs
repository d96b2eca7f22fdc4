using System.Collections.Concurrent;

namespace PureBandit.Runner.Inputs;

internal static class ReadAhead
{
    /// <summary>Enough to be worth a thread's waking, and little enough to die young.</summary>
    private const long BatchBytes = 128 << 10;

    /// <summary>The same items. While one batch is used, another core reads the next. An exception loses the batch that it is in.</summary>
    public static IEnumerable<T> Of<T>(IEnumerable<(T Item, int Bytes)> items)
    {
        using var ready = new BlockingCollection<List<T>>(1);
        using var unwanted = new CancellationTokenSource();

        // It has a thread of its own, since the pool's threads spin while they wait.
        var reading = Task.Factory.StartNew(Read, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            foreach (var batch in ready.GetConsumingEnumerable())
            {
                foreach (var item in batch)
                {
                    yield return item;
                }
            }

            reading.GetAwaiter().GetResult();
        }
        finally
        {
            unwanted.Cancel();
            reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }

        void Read()
        {
            try
            {
                using var source = items.GetEnumerator();
                while (Batch(source) is [_, ..] batch)
                {
                    ready.Add(batch, unwanted.Token);
                }
            }
            finally
            {
                ready.CompleteAdding();
            }
        }
    }

    private static List<T> Batch<T>(IEnumerator<(T Item, int Bytes)> source)
    {
        var batch = new List<T>();
        for (var bytes = 0L; bytes < BatchBytes && source.MoveNext(); bytes += source.Current.Bytes)
        {
            batch.Add(source.Current.Item);
        }

        return batch;
    }
}
