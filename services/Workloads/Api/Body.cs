using System.Reflection;
using System.Text.Json;
using Microsoft.AspNetCore.Http.Json;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.Extensions.Options;
using Ploinky.Core;

namespace Ploinky.Workloads.Api;

/// <summary>A JSON body. Unlike the framework's binding, it takes any content type, and says why it refuses one.</summary>
internal sealed record Body<T>(T Value) : IBindableFromHttpContext<Body<T>>, IEndpointParameterMetadataProvider
{
    public static async ValueTask<Body<T>?> BindAsync(HttpContext context, ParameterInfo parameter)
    {
        var options = context.RequestServices.GetRequiredService<IOptions<JsonOptions>>().Value.SerializerOptions;
        try
        {
            return new(await JsonSerializer.DeserializeAsync<T>(context.Request.Body, options) ?? throw new JsonException("It is null."));
        }
        catch (JsonException e)
        {
            throw new PloinkyException($"The body is not valid: {e.Message.Split(" | LineNumber")[0]}", e);
        }
    }

    public static void PopulateMetadata(ParameterInfo parameter, EndpointBuilder builder) =>
        builder.Metadata.Add(new AcceptsMetadata(["application/json", "*/*"], typeof(T)));
}
