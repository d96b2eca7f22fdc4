using System.Buffers;
using PureBandit.Instances;
using PureBandit.Policies;
using PureBandit.Replay;
using PureBandit.Runner.Inputs;

namespace PureBandit.Runner.Outputs;

/// <summary>
/// A run's journal, locked against other writers. Resuming is running again from round 1: while the file has lines, each new line is
/// checked against them, and after that it is appended. So whatever a crash lost is simply computed again.
/// </summary>
/// <remarks>
/// A kill loses at most the last 64 KiB. Only the first line is sure to survive a power cut before the run ends.
/// </remarks>
internal sealed class JournalFile : IDisposable
{
    private const int BatchBytes = 1 << 16;

    private readonly Stream stream;
    private readonly InputFile name;
    private readonly ArrayBufferWriter<byte> batch = new(2 * BatchBytes);
    private readonly LineWriter writer;
    private readonly bool storesRounds;
    private LineCursor? existing;

    /// <summary>Starts a journal in an empty stream.</summary>
    public JournalFile(Stream stream, string path, PolicyState start, Recipe? world, IReadOnlyList<string> source, int delay = 0)
    {
        (this.stream, name, writer, storesRounds) = (stream, new(path), new(), world is null);
        Add(writer.RunHeader(start, world, source, delay), 0);
        Flush(toDisk: true);
    }

    private JournalFile(FileStream stream, string path)
    {
        (this.stream, name) = (stream, new(path));
        existing = new(LineSplitter.Split(name, stream, Limits.LineBytes, long.MaxValue));
        Header = name.Within(null, () => JournalHeader.Read(existing, null));
        (writer, storesRounds) = (new(Header.Check), Header.World is null);
    }

    /// <summary>The header of a journal that is being resumed.</summary>
    public JournalHeader? Header { get; }

    public static JournalFile Create(string path, bool overwrite, PolicyState start, Instance instance, IReadOnlyList<string> source)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        return Locked(path, FileMode.OpenOrCreate, stream =>
        {
            // The lock comes before the look, so two writers cannot both find the file empty.
            Unwind.Unless(
                overwrite || stream.Length == 0,
                ErrorCode.BadInput,
                $"{path} already exists. Continue it with --resume, replace it with --overwrite, or give another name."
            );
            if (stream.Length > 0)
            {
                stream.SetLength(0);
            }

            return new(stream, path, start, instance.Recipe, source, instance.Delay);
        });
    }

    public static JournalFile Resume(string path) =>
        File.Exists(path)
            ? Locked(path, FileMode.Open, stream => new(stream, path))
            : throw new InputFile(path).Refused($"There is no such journal. Check the path.");

    public void Add(RunPoint point) => Add(writer.Round(point, storesRounds), point.Rounds);

    public void End(RunPoint last)
    {
        Add(writer.End(last.Rounds, last.Digest), last.Rounds + 1);
        if (existing is not null)
        {
            name.Within(null, () => existing.ExpectNothingMore(last.Rounds + 1));
            StartAppending();
        }

        Flush(toDisk: true);
    }

    public void Flush(bool toDisk)
    {
        try
        {
            stream.Write(batch.WrittenSpan);
            batch.ResetWrittenCount();
            (stream as FileStream)?.Flush(toDisk);
        }
        catch (Exception full) when (full is IOException or ArgumentOutOfRangeException)
        {
            // .NET reports a file that passes the user's size quota as an argument out of range.
            throw name.Refused(
                $"The journal could not be written: {full.Message.TrimEnd('.')}. Make room, then continue with run --resume."
            );
        }
    }

    public void Dispose()
    {
        existing?.Dispose();
        writer.Dispose();
        stream.Dispose();
    }

    private static JournalFile Locked(string path, FileMode mode, Func<FileStream, JournalFile> open)
    {
        var stream = new FileStream(path, mode, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        try
        {
            Unwind.Unless(stream.CanSeek, ErrorCode.BadInput, $"{path} is a pipe or a terminal. Give the journal a file.");
            return open(stream);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private void Add(ReadOnlyMemory<byte> line, long round)
    {
        if (existing is not null)
        {
            if (Matches(existing, line, round))
            {
                return;
            }

            StartAppending();
        }

        batch.Write(line.Span);
        batch.Write("\n"u8);
        if (batch.WrittenCount >= BatchBytes)
        {
            Flush(toDisk: false);
        }
    }

    private bool Matches(LineCursor cursor, ReadOnlyMemory<byte> line, long round) => name.Within(null, () => cursor.Expect(line, round));

    /// <summary>Cuts off a torn line, and the last good line's ending, which may be missing and is written again.</summary>
    private void StartAppending()
    {
        stream.SetLength(existing!.Accepted.End);
        stream.Seek(0, SeekOrigin.End);
        batch.Write("\n"u8);
        existing.Dispose();
        existing = null;
    }
}
