using Ploinky.Core.Disk;
using Ploinky.Explorer.Mcp;

namespace Ploinky.Explorer.Ide;

internal static class Failures
{
    /// <summary>Answers with Problem Details where a tool would answer with an error.</summary>
    public static void ExplainFailures(this RouteHandlerBuilder route) => route.AddEndpointFilter(async (context, next) =>
    {
        try
        {
            return await next(context);
        }
        catch (Exception e) when (Toolbox.IsExpected(e))
        {
            return Results.Problem(e.Message, statusCode: e switch
            {
                BadHttpRequestException bad => bad.StatusCode,
                _ when DiskException.IsFull(e) => StatusCodes.Status507InsufficientStorage,
                _ when HttpMethods.IsPut(context.HttpContext.Request.Method) => StatusCodes.Status409Conflict,
                _ => StatusCodes.Status404NotFound,
            });
        }
    });
}
