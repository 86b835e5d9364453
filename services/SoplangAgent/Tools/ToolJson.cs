using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using ModelContextProtocol;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Inspection;
using Ploinky.Soplang.Values;
using Ploinky.SoplangAgent.Editing;
using Ploinky.SoplangAgent.Hosting;
using Ploinky.SoplangAgent.Plugins;
using Ploinky.SoplangAgent.Sync;
using Ploinky.SoplangAgent.Video;

namespace Ploinky.SoplangAgent.Tools;

[JsonSerializable(typeof(Value))]
[JsonSerializable(typeof(JsonElement[]))]
[JsonSerializable(typeof(List<string>))]
[JsonSerializable(typeof(List<VariableInfo>))]
[JsonSerializable(typeof(List<StatementInfo>))]
[JsonSerializable(typeof(List<DocumentView>))]
[JsonSerializable(typeof(Chapter))]
[JsonSerializable(typeof(BuildReport))]
[JsonSerializable(typeof(BlockReport))]
[JsonSerializable(typeof(ChangeFeed.Changes))]
[JsonSerializable(typeof(FileModel))]
[JsonSerializable(typeof(PartChanges))]
[JsonSerializable(typeof(EditResult))]
[JsonSerializable(typeof(DocumentVariables))]
[JsonSerializable(typeof(VideoRecipe))]
internal sealed partial class ToolJson : JsonSerializerContext
{
    public static JsonSerializerOptions Wire { get; } = CreateOptions();

    /// <summary>A tool's text.</summary>
    public static string Write(object? result) => result switch
    {
        null => "null",
        Value value => ValueJson.Write(value),
        _ => JsonSerializer.Serialize(result, Wire.GetTypeInfo(result.GetType())),
    };

    private static JsonSerializerOptions CreateOptions()
    {
        var options = new JsonSerializerOptions(McpJsonUtilities.DefaultOptions) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        options.TypeInfoResolverChain.Insert(0, new ToolJson(new JsonSerializerOptions()));
        options.MakeReadOnly();
        return options;
    }
}
