using Docker.DotNet.Models;
using Ploinky.Core;
using Ploinky.Core.Manifests;
using Mount = Ploinky.Core.Workloads.Mount;

namespace Ploinky.Workloads.Containers;

/// <summary>A <see cref="ContainerPlan"/> in the engine's words.</summary>
internal static class CreateRequest
{
    /// <summary>The kernel's usual period, in microseconds.</summary>
    private const int CpuPeriod = 100_000;

    public static CreateContainerParameters For(ContainerPlan plan) => new()
    {
        Name = plan.Name,
        Image = plan.Image,
        Entrypoint = [.. plan.Command],
        Cmd = [],
        OpenStdin = plan.IsAttached,
        StdinOnce = plan.IsAttached,
        AttachStdin = plan.IsAttached,
        WorkingDir = plan.WorkingDirectory,
        Env = [.. plan.Environment.Select(variable => $"{variable.Key}={variable.Value}")],
        Labels = plan.Labels.ToDictionary(),
        ExposedPorts = plan.Ports.Select(PortKey).Distinct().ToDictionary(key => key, _ => default(EmptyStruct)),
        HostConfig = new()
        {
            Binds = [.. plan.Mounts.Select(Bind)],
            NetworkMode = plan.Network,
            Privileged = plan.IsPrivileged,
            CapDrop = plan.IsPrivileged ? null : ["ALL"],
            CapAdd = plan.IsPrivileged ? null : [.. plan.Capabilities],
            SecurityOpt = plan.IsPrivileged ? null : ["no-new-privileges"],

            // Not NanoCpus, which Docker refuses when it is more than the machine has.
            CPUPeriod = plan.Limits.Cpus is null ? 0 : CpuPeriod,
            CPUQuota = (long)Math.Round((plan.Limits.Cpus ?? 0) * CpuPeriod),
            Memory = plan.Limits.MemoryBytes ?? 0,
            LogConfig = plan.IsAttached ? new() { Type = "none" } : null,
            PortBindings = plan.Ports.GroupBy(PortKey).ToDictionary(same => same.Key, IList<PortBinding> (same) =>
            [
                .. from port in same
                   select new PortBinding { HostIP = port.HostAddress, HostPort = port.HostPort == 0 ? "" : $"{port.HostPort}" },
            ]),
        },
    };

    private static string PortKey(PortMapping port) => $"{port.ContainerPort}/{port.Protocol}";

    // "z" lets the container use the folder where SELinux is on, and means nothing elsewhere.
    private static string Bind(Mount mount) => (mount.Source + mount.Target).Contains(':')
        ? throw new PloinkyException(
            $"{mount.Source} cannot be mounted, because container engines do not take a ':' in a path. Rename the folder.")
        : $"{mount.Source}:{mount.Target}:{(mount.ReadOnly ? "ro" : "rw")},z";
}
