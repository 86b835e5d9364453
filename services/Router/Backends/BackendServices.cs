using Ploinky.Router.Credentials;
using Ploinky.Router.Replicas;
using Ploinky.Router.Rpc;
using Ploinky.Router.Sessions;
using Ploinky.Router.Virtual;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Backends;

/// <summary>What the parts of every <see cref="Backend"/> share.</summary>
internal sealed record BackendServices(
    WorkloadDirectory Directory,
    Peers Peers,
    Siblings Siblings,
    Audience Audience,
    OutgoingCredentials Credentials,
    OpenVirtual OpenVirtual,
    MessageLimits Messages,
    RelayLimits Limits,
    TimeProvider Time,
    ILogger<Backend> Logger);
