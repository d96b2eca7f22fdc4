using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using System.Text.Unicode;
using PureBandit.Numerics;
using PureBandit.Replay;

namespace PureBandit.Runner.Inputs;

/// <summary>
/// The one place where a user's file becomes lines: it unpacks gzip, follows a byte-order mark, and takes any line ending.
/// </summary>
/// <param name="Path">The file, a pipe, or <c>-</c> for standard input.</param>
/// <param name="EncodingName">Its encoding, where it is neither UTF-8 nor marked.</param>
internal sealed record InputFile(string Path, string? EncodingName = null)
{
    public const string StandardInput = "-";

    static InputFile()
    {
        // Without this, a gzip file that was cut short reads as if it had ended there.
        AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
    }

    /// <summary>Null where the command has no way to leave out a damaged line.</summary>
    public BadLines? BadLines { get; init; }

    /// <summary>What messages call it.</summary>
    public string Name => Path == StandardInput ? "standard input" : Path;

    /// <summary>Whether it is standard input, or has turned out to be a pipe.</summary>
    public bool IsPiped => Path == StandardInput || PipedInput.WasCopied(Path);

    /// <summary>A refusal that names the file and the line.</summary>
    public BanditException Refused(long line, ref InvariantText message, ErrorCode code = ErrorCode.BadInput) =>
        new(Refuse.Because(code, ref message).Within($"{Name}, line {line}"));

    /// <summary>A refusal that names the file.</summary>
    public BanditException Refused(ref InvariantText message, ErrorCode code = ErrorCode.BadInput) =>
        new(Refuse.Because(code, ref message).Within($"{Name}"));

    /// <summary>Puts the file, and the line if one is given, in front of any refusal that does not name the file yet.</summary>
    public T Within<T>(long? line, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (BanditException refusal)
        {
            throw Placed(line, refusal);
        }
    }

    /// <summary>Notes a damaged line and gives it back, if such lines are left out. Otherwise it throws the refusal.</summary>
    public long Spoil(long line, BanditException refusal)
    {
        (BadLines ?? throw refusal).Meet(line, refusal);
        return line;
    }

    /// <summary>What is read from each item that is not damaged. A file of a kind that cannot be read at all is still refused.</summary>
    public IEnumerable<T> Undamaged<TItem, T>(IEnumerable<TItem> items, Func<TItem, long> lineOf, Func<TItem, T> read)
    {
        foreach (var item in items)
        {
            T value;
            try
            {
                value = read(item);
            }
            catch (BanditException refusal)
            {
                var placed = Placed(lineOf(item), refusal);
                Spoil(lineOf(item), refusal.Failure.Kind == ErrorCode.Unsupported ? throw placed : placed);
                continue;
            }

            yield return value;
        }
    }

    public void Within(long? line, Action read) => Within(line, () =>
        {
            read();
            return line;
        });

    /// <summary>Every line as UTF-8, not yet checked to be valid.</summary>
    public IEnumerable<TextLine> RawLines(int longest = 0)
    {
        using var file = Open();
        using var text = Decoded(file, out var mostBytes);
        foreach (var line in LineSplitter.Split(this, text, longest > 0 ? longest : Limits.LineBytes, mostBytes))
        {
            yield return line;
        }
    }

    /// <summary>
    /// Every line as valid UTF-8, or blank if it is left out. Files that were joined each bring a byte-order mark, which is dropped.
    /// </summary>
    public IEnumerable<TextLine> Lines(int longest = 0) => RawLines(longest).Select(AsText);

    public IEnumerable<(string Text, long Number)> TextLines() =>
        Lines(InputLimits.LineBytes).Select(line => (Encoding.UTF8.GetString(line.Bytes.Span), line.Number));

    /// <summary>The start of the first lines that hold anything, to tell the format by.</summary>
    public List<string> Sample(int count) =>
        [
            .. Lines()
                .Select(line => Encoding.UTF8.GetString(line.Bytes.Span[..Math.Min(line.Bytes.Length, 4096)]).Trim())
                .Where(line => line.Length > 0)
                .Take(count),
        ];

    public bool IsParquet()
    {
        using var file = Open();
        Span<byte> head = stackalloc byte[5];
        return BinaryFormats.IsParquet(head[..file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)]);
    }

    /// <summary>A hash of the file's bytes.</summary>
    public string Fingerprint()
    {
        using var file = Open();
        var hash = new XxHash64();
        hash.Append(file);
        return new Digest(hash.GetCurrentHashAsUInt64()).ToString();
    }

    public byte[] ReadAll()
    {
        using var file = Open();
        var bytes =
            file.Length <= Array.MaxLength
                ? new byte[file.Length]
                : throw Refused($"The file is over 2 GiB, past the limit.", ErrorCode.LimitExceeded);
        file.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>The bytes as they are stored, in a stream that can seek.</summary>
    public Stream Open()
    {
        if (IsPiped)
        {
            return PipedInput.Open(Path, () =>
                Console.IsInputRedirected
                    ? Console.OpenStandardInput()
                    : throw Refused($"Nothing is piped in. Pipe a file in, or give its path.")
            );
        }

        if (!File.Exists(Path))
        {
            throw Directory.Exists(Path) ? Refused($"This is a folder. Give a file.") : Refused($"There is no such file. Check the path.");
        }

        var file = new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        return file.CanSeek ? file : PipedInput.Open(Path, () => file);
    }

    private BanditException Placed(long? line, BanditException refusal) =>
        refusal.Message.StartsWith(Name + ", ", StringComparison.Ordinal)
        || refusal.Message.StartsWith(Name + ": ", StringComparison.Ordinal)
            ? refusal
        : line is null ? Refused($"{refusal.Message}", refusal.Failure.Kind)
        : Refused(line.Value, $"{refusal.Message}", refusal.Failure.Kind);

    private TextLine AsText(TextLine line)
    {
        var bytes = line.Bytes.Span;
        if (!bytes.Contains((byte)0) && Utf8.IsValid(bytes))
        {
            return bytes.StartsWith(Encoding.UTF8.Preamble) ? line with { Bytes = line.Bytes[3..] } : line;
        }

        Spoil(
            line.Number,
            bytes.Contains((byte)0)
                ? Refused(
                    line.Number,
                    $"This is not a text file: it holds a zero byte. Save a spreadsheet as CSV, or name the encoding with --encoding."
                )
                : Refused(
                    line.Number,
                    $"The text is not UTF-8, and its code page cannot be told from it. Name it, as in --encoding windows-1252."
                )
        );
        return line with { Bytes = default };
    }

    private static Encoding? Marked(ReadOnlySpan<byte> head, out int markLength)
    {
        // UTF-32's mark begins with UTF-16's, so it goes first.
        foreach (
            var encoding in (Encoding[])
                [
                    new UTF32Encoding(false, true, true),
                    new UTF32Encoding(true, true, true),
                    new UnicodeEncoding(false, true, true),
                    new UnicodeEncoding(true, true, true),
                    Encoding.UTF8,
                ]
        )
        {
            if (head.StartsWith(encoding.Preamble))
            {
                markLength = encoding.Preamble.Length;
                return encoding;
            }
        }

        markLength = 0;
        return head switch
        {
            [not 0, 0, not 0, 0, ..] => new UnicodeEncoding(false, false, true),
            [0, not 0, 0, not 0, ..] => new UnicodeEncoding(true, false, true),
            _ => null,
        };
    }

    private Stream Decoded(Stream file, out long mostBytes)
    {
        var head = new byte[BinaryFormats.HeadBytes];
        var packed = file.ReadAtLeast(head, 2, throwOnEndOfStream: false) >= 2 && head is [0x1F, 0x8B, ..];
        mostBytes = packed ? Math.Max(InputLimits.UnpackedBytes, InputLimits.UnpackRatio * file.Length) : long.MaxValue;
        Encoding? encoding;
        int markLength;
        using (var peek = FromStart())
        {
            var start = head.AsSpan(0, LineSplitter.Fill(this, peek, head, 1));
            encoding = BinaryFormats.Identify(start) is var (format, mend)
                ? throw Refused($"This is {format}, not a text file. {mend}", ErrorCode.Unsupported)
                : Marked(start, out markLength) ?? Named();
        }

        var stream = FromStart();
        stream.ReadExactly(head, 0, markLength);
        return encoding is null or UTF8Encoding ? stream : Encoding.CreateTranscodingStream(stream, encoding, Encoding.UTF8);

        Stream FromStart() => packed ? new GZipStream(Open(), CompressionMode.Decompress) : Open();
    }

    private Encoding? Named()
    {
        try
        {
            return EncodingName is null
                ? null
                : Encoding.GetEncoding(EncodingName, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw Unwind.Because(
                ErrorCode.InvalidSetting,
                $"There is no --encoding {Spelling.Quote(EncodingName!)}. Give one such as windows-1252 or shift_jis."
            );
        }
    }
}
