using System.Text.Json;
using Ploinky.Router.Access;
using Ploinky.Router.Rpc;
using Ploinky.Router.Tasks;
using Ploinky.ServiceDefaults.Tasks;
using Ploinky.Workflows.Running;

namespace Ploinky.Router.Virtual;

/// <summary>Keeps a workflow's finished steps with its task, where whichever Router runs it next finds them.</summary>
internal sealed class TaskJournal(QueueClient queue, string task, Caller caller, TimeProvider time) : IStepJournal
{
    private const int MostTries = 30;

    public async Task<IReadOnlyDictionary<string, JsonElement>> ReadAsync(CancellationToken cancellation)
    {
        List<TaskStep> steps = [];
        await InsistAsync(async () => steps = await queue.StepsAsync(task, caller, cancellation), cancellation);
        return steps.ToDictionary(step => step.Key, step => JsonBytes.Literal(step.Record.Text).ToElement());
    }

    public Task KeepAsync(string key, JsonElement record) =>
        InsistAsync(() => queue.KeepStepAsync(task, new(key, RawJson.Of(record)!), caller), CancellationToken.None);

    /// <summary>Outlasts a restart of the queue, since a step that is not kept would be run again.</summary>
    private async Task InsistAsync(Func<Task> request, CancellationToken cancellation)
    {
        for (var tries = 1; ; tries++)
        {
            try
            {
                await request();
                return;
            }
            catch (GatewayException e)
            {
                await (tries < MostTries
                    ? Task.Delay(TimeSpan.FromSeconds(1), time, cancellation)
                    : throw new GatewayException(Failure.Interrupted, $"The workflow's steps cannot be kept. {e.Message}"));
            }
        }
    }
}
