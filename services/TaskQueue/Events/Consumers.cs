using MassTransit;
using Ploinky.TaskQueue.Running;

namespace Ploinky.TaskQueue.Events;

internal sealed class TasksWaitingConsumer(Replica replica) : IConsumer<TasksWaiting>
{
    public Task Consume(ConsumeContext<TasksWaiting> context)
    {
        if (context.Message.Source != replica.Name)
        {
            replica.Wake.Set();
        }

        return Task.CompletedTask;
    }
}

internal sealed class TasksChangedConsumer(Replica replica, Announcer announcer) : IConsumer<TasksChanged>
{
    public Task Consume(ConsumeContext<TasksChanged> context)
    {
        if (context.Message.Source != replica.Name)
        {
            announcer.Hear(context.Message.Tasks);
        }

        return Task.CompletedTask;
    }
}
