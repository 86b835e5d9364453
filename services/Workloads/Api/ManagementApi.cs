using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.OpenApi;
using Ploinky.Core;
using Ploinky.Core.Names;
using Ploinky.Workloads.Servers;
using Scalar.AspNetCore;

namespace Ploinky.Workloads.Api;

/// <summary>The routes under <c>/api/v1beta</c>, which the Router offers to the admin, and their description.</summary>
internal static class ManagementApi
{
    private const string Description = "/api/openapi.json";

    public static IServiceCollection AddManagementApi(this IServiceCollection services) => services
        .AddSingleton<WorkloadView>()
        .ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
            json.SerializerOptions.Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
            json.SerializerOptions.RespectNullableAnnotations = true;
            json.SerializerOptions.RespectRequiredConstructorParameters = true;
        })
        .AddOpenApi(openApi => openApi.AddDocumentTransformer((document, _, _) =>
        {
            document.Info = new() { Title = "Ploinky", Version = "v1beta", Description = "Manages workloads, registries and clients." };
            document.Servers = [new() { Url = "/" }];
            document.AddComponent("admin", new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
            document.Security = [new() { [new("admin", document)] = [] }];
            return Task.CompletedTask;
        }));

    public static void MapManagementApi(this WebApplication app)
    {
        app.Use(AnswerFailuresAsync);
        var api = app.MapGroup("/api/v1beta");
        api.MapGroup("workloads").WithTags("Workloads").MapWorkloadsApi().MapAgentsApi().MapServersApi();
        api.MapGroup("groups").WithTags("Groups").MapGroupsApi();
        api.MapGroup("registry").WithTags("Registries").MapRegistriesApi();
        api.MapGroup("").WithTags("Clients").MapClientsApi();
        api.MapGroup("secrets/default/keys").WithTags("Secrets").MapSecretsApi();
        app.MapGroup("/v0.1/servers").WithTags("MCP Registry API").MapPublicRegistry();

        app.MapOpenApi(Description);
        app.MapScalarApiReference("/api/doc", page => page
            .WithOpenApiRoutePattern(Description).WithTitle("Ploinky API")
            .DisableDefaultFonts().DisableTelemetry().DisableAgent().DisableMcp().HideDeveloperTools().HideClientButton());
    }

    private static async Task AnswerFailuresAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (PloinkyException e) when (!context.Response.HasStarted)
        {
            await TypedResults.Problem(e.Message, statusCode: e switch
            {
                UnknownNameException => StatusCodes.Status404NotFound,
                NameTakenException => StatusCodes.Status409Conflict,
                ConsentNeededException => StatusCodes.Status403Forbidden,
                DidNotStartException => StatusCodes.Status422UnprocessableEntity,
                _ => StatusCodes.Status400BadRequest,
            }).ExecuteAsync(context);
        }
    }
}
