using System.Text.Json;

namespace PureBandit.Tests.Support;

internal sealed record ToolResult(int Exit, string Output, string Error)
{
    public JsonElement Json => JsonSerializer.Deserialize<JsonElement>(Output);
}
