using Ploinky.Policies;
using Ploinky.Router.Audit;
using Ploinky.Router.Calls;
using Ploinky.Workflows;
using Ploinky.Workflows.Running;

namespace Ploinky.Router.Virtual;

/// <summary>The <c>vmcp_workflow_*</c> events of one run. They share its id, as <c>task_id</c>.</summary>
internal sealed class WorkflowAudit(VirtualServices services, string server, string workflow, string run, CallOrigin origin)
{
    private readonly IReadOnlyList<AuditConfig> _configs = services.Policies.For(server).Audit;
    private readonly long _started = services.Time.GetTimestamp();

    public void Started() => Record("started", Outcomes.Success, step: null);

    /// <param name="failure">Null if it gave a result.</param>
    public void Ended(Exception? failure) => Record(
        failure switch { null => "completed", WorkflowException { InnerException: TimeoutException } => "timed_out", _ => "failed" },
        failure switch { null => Outcomes.Success, WorkflowException => Outcomes.ApplicationError, _ => Outcomes.Of(failure) },
        step: null,
        failure?.Message);

    public void Step(string id, StepStatus? status) => Record(
        $"step_{status?.ToString().ToLowerInvariant() ?? "started"}",
        status == StepStatus.Failed ? Outcomes.ApplicationError : Outcomes.Success,
        id);

    private void Record(string what, string outcome, string? step, string? reason = null)
    {
        var type = $"vmcp_workflow_{what}";
        if (AuditConfig.Wanting(type, _configs) is { } config)
        {
            var target = step is null
                ? new AuditTarget("workflow", workflow, Workload: server)
                : new AuditTarget("workflow_step", $"{workflow}/{step}", Workload: server);
            services.Audit.Add(new(type, outcome, target)
            {
                At = services.Time.GetUtcNow(),
                Config = config,
                Caller = origin.Caller,
                Peer = origin.Peer,
                Duration = services.Time.GetElapsedTime(_started),
                TaskId = run,
                Reason = AuditEvent.Cut(reason),
            });
        }
    }
}
