using System.Text.Json;
using PureBandit.Runner.Commands;

namespace PureBandit.Tests.Support;

/// <summary>The tool in this process, with a scratch folder. In a command line, @name is a file in that folder.</summary>
internal sealed class Tool : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("purebandit-");

    public string this[string name] => Path.Combine(folder.FullName, name);

    public string[] Arguments(string line) =>
        [.. line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => word[0] == '@' ? this[word[1..]] : word)];

    public void Write(string name, string text) => File.WriteAllText(this[name], text);

    public ToolResult Run(string line, params string[] more)
    {
        using StringWriter output = new(),
            error = new();
        var exit = Cli.Run([.. Arguments(line), .. more], output, error);
        return new(exit, output.ToString(), error.ToString());
    }

    public JsonElement Json(string line, params string[] more)
    {
        var result = Run(line, [.. more, "--json"]);
        Assert.True(result.Exit == 0, result.Error);
        return result.Json;
    }

    public string Digest(string line, params string[] more) => Json(line, more).GetProperty("digest").GetString()!;

    /// <summary>Exit 2, with each of the words in the message.</summary>
    public void Refuses(string line, params string[] naming)
    {
        var result = Run(line);
        Assert.True(result.Exit == 2, $"Exit {result.Exit}: {result.Output}{result.Error}");
        Assert.All(naming, words => Assert.Contains(words, result.Error, StringComparison.Ordinal));
    }

    public void Dispose() => folder.Delete(recursive: true);
}
