using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.OpenApi;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Disk;
using Ploinky.Core.Names;
using Ploinky.Core.Repos;
using Ploinky.Core.Variables;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults;
using Ploinky.Workloads.Agents;
using Ploinky.Workloads.Consoles;
using Ploinky.Workloads.Servers;
using Ploinky.Workloads.Usage;
using Scalar.AspNetCore;

namespace Ploinky.Workloads.Api;

/// <summary>The routes under <c>/api/v1beta</c>, which the Router offers to the admin, and their description.</summary>
internal static class ManagementApi
{
    private const string Description = "/api/openapi.json";

    public static IServiceCollection AddManagementApi(this IServiceCollection services, IConfiguration configuration) => services
        .AddSingleton<WorkloadView>()
        .AddSingleton<UsageMeter>()
        .AddSingleton<AgentShelf>()
        .AddSingleton(provider => ActivatorUtilities.CreateInstance<RepoStore>(provider, (Func<string, string?>)configuration.Get))
        .AddSingleton(provider => new VariableStore(provider.GetRequiredService<Workspace>(), configuration.Read(Limit.ConfigFile)))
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
            RoutersOwn.AddTo(document);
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
        api.MapGroup("variables").WithTags("Variables").MapVariablesApi();
        api.MapGroup("").WithTags("Repos and agents").MapReposApi();
        api.MapGroup("").WithTags("Terminals and chats").MapConsolesApi();
        api.MapGroup("").WithTags("Workspace").MapWorkspaceApi();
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
        catch (IOException e) when (DiskException.IsFull(e) && !context.Response.HasStarted)
        {
            await TypedResults.Problem($"The disk is full. {e.Message}", statusCode: StatusCodes.Status507InsufficientStorage)
                .ExecuteAsync(context);
        }
        catch (PloinkyException e) when (!context.Response.HasStarted)
        {
            await TypedResults.Problem(e.Message, statusCode: e switch
            {
                UnknownNameException => StatusCodes.Status404NotFound,
                NameTakenException => StatusCodes.Status409Conflict,
                ConsentNeededException => StatusCodes.Status403Forbidden,
                DidNotStartException => StatusCodes.Status422UnprocessableEntity,
                TooManyException => StatusCodes.Status429TooManyRequests,
                _ => StatusCodes.Status400BadRequest,
            }).ExecuteAsync(context);
        }
    }
}
