using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Api;

/// <summary>Where the Router keeps the finished steps of a task that is a workflow. They expire with the task.</summary>
internal static class StepRoutes
{
    public static void MapSteps(this RouteGroupBuilder routes)
    {
        routes.MapGet(TaskStep.PathOf("{id}"), ListAsync);
        routes.MapPost(TaskStep.PathOf("{id}"), KeepAsync);
    }

    private static async Task<IResult> ListAsync(string id, StoreReader store, CancellationToken cancellation) =>
        TypedResults.Json(await store.StepsAsync(id, cancellation), TaskJson.Default.ListTaskStep);

    private static async Task<IResult> KeepAsync(HttpRequest request, string id, StoreWriter store)
    {
        var step = await request.ReadFromJsonAsync(TaskJson.Default.TaskStep);
        await store.WriteAsync(transaction => transaction.KeepStep(id, step!));
        return TypedResults.NoContent();
    }
}
