using System.Globalization;
using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Network;
using Ploinky.TaskQueue.Lifecycle;

namespace Ploinky.TaskQueue.Upkeep;

/// <summary>
/// Reads the <c>.tasksQueue</c> in which the original Ploinky kept an agent's tasks. An agent can write to it, so an entry's command
/// is ignored: a task only ever runs a tool that the agent offers.
/// </summary>
internal static class QueueFile
{
    public const string Name = ".tasksQueue";

    /// <param name="agentOf">The agent that a tool belongs to, which the file does not say.</param>
    /// <exception cref="InputException">Some part of the file is wrong.</exception>
    public static List<(StoredTask Task, RawJson Params)> Read(string path, Limit limit, Func<string, string> agentOf, long now) =>
        [.. ConfigFile.Read(path, limit).Items.Select(entry => ReadEntry(entry, agentOf, now)).OrderBy(entry => entry.Task.CreatedAt)];

    private static (StoredTask Task, RawJson Params) ReadEntry(ConfigNode entry, Func<string, string> agentOf, long now)
    {
        var tool = entry.Required("toolName").AsText();
        var status = StatusOf(entry.Required("status"));
        var createdAt = TimeOf(entry["createdAt"]) ?? now;
        var task = new StoredTask(IdOf(entry.Required("id")), agentOf(tool), tool, Callers.Anonymous)
        {
            Status = status,
            CreatedAt = createdAt,
            UpdatedAt = TimeOf(entry["updatedAt"]) ?? createdAt,
            EndedAt = status == TaskState.Pending ? null : now,
            TimeoutMs = entry["timeoutMs"]?.AsCount() is > 0 and var timeout ? timeout : null,
            Error = status == TaskState.Failed ? Outcome.Shorten(entry["error"]?.Scalar ?? "The task failed.") : null,
        };
        var parameters = new JsonObject { ["name"] = tool, ["arguments"] = entry["payload"]?["input"]?.ToJson() ?? new JsonObject() };
        return (task, new(parameters.ToJsonString()));
    }

    private static string IdOf(ConfigNode node) =>
        node.AsScalar() is { Length: <= 64 } id && id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_')
            ? id
            : throw node.Error("must be at most 64 letters, digits, hyphens and underscores.");

    private static TaskState StatusOf(ConfigNode node) => node.AsText() switch
    {
        "pending" or "running" => TaskState.Pending,
        "completed" => TaskState.Completed,
        "failed" => TaskState.Failed,
        var other => throw node.Error($"must be pending, running, completed or failed, not \"{other}\"."),
    };

    private static long? TimeOf(ConfigNode? node) => node?.AsText() switch
    {
        null => null,
        [_, _, _, _, '-', ..] text
            when DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            => time.ToUnixTimeMilliseconds(),
        var text => throw node.Error($"must be a time such as 2025-11-19T08:30:00Z, not \"{text}\"."),
    };
}
