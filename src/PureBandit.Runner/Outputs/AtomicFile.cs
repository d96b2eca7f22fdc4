using System.Text;

namespace PureBandit.Runner.Outputs;

/// <summary>A file that appears whole or not at all: it is written beside its place, flushed to the disk, and renamed.</summary>
/// <remarks>
/// .NET cannot flush a folder, so a new file's name is only as durable as the file system makes it.
/// </remarks>
internal sealed class AtomicFile : IDisposable
{
    private readonly string path;

    /// <summary>Null for a device, which must be written to and not replaced.</summary>
    private readonly string? draft;

    public AtomicFile(string path)
    {
        Unwind.Unless(!Directory.Exists(path), ErrorCode.BadInput, $"{path} is a folder. Give a file's name.");
        if (IsDevice(path))
        {
            (this.path, Stream) = (path, new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0));
            return;
        }

        Unwind.Unless(!HoldsJournal(path), ErrorCode.BadInput, $"{path} is a journal, and would be overwritten. Give another name.");
        this.path = Resolved(path);
        Directory.CreateDirectory(Path.GetDirectoryName(this.path)!);
        draft = $"{this.path}.{Path.GetRandomFileName()}.tmp";
        Stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
    }

    /// <summary>It has no buffer, so giving up on a full disk cannot fail again.</summary>
    public FileStream Stream { get; }

    /// <summary>The full path of what a name stands for, through a link if it is one.</summary>
    public static string Resolved(string path) =>
        !IsDevice(path) && File.Exists(path) && File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true) is { } target
            ? target.FullName
            : Path.GetFullPath(path);

    public static void Write(string path, ReadOnlySpan<byte> bytes)
    {
        using var file = new AtomicFile(path);
        file.Stream.Write(bytes);
        file.Commit();
    }

    public static void Write(string path, string text) => Write(path, Encoding.UTF8.GetBytes(text));

    public void Commit()
    {
        if (draft is not null)
        {
            Stream.Flush(flushToDisk: true);
            Stream.Dispose();
            File.Move(draft, path, overwrite: true);
        }
    }

    public void Dispose()
    {
        Stream.Dispose();
        if (draft is not null)
        {
            File.Delete(draft);
        }
    }

    private static bool IsDevice(string path) => Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd" or "/proc/self/fd";

    private static bool HoldsJournal(string path)
    {
        if (!File.Exists(path) || new FileInfo(path).Length == 0)
        {
            return false;
        }

        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        var head = new byte[32];
        file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        return head.AsSpan().StartsWith("{\"format\":"u8) && head.AsSpan().IndexOf("\"kind\":"u8) > 0;
    }
}
