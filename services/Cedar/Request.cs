using Ploinky.Cedar.Entities;
using Ploinky.Cedar.Values;

namespace Ploinky.Cedar;

/// <summary>A question for a <see cref="PolicySet"/>. The principal and the resource stand in for their entries in the store.</summary>
public sealed record Request(Entity Principal, EntityUid Action, Entity Resource, RecordValue Context, EntityStore Entities)
{
    internal Entity? Find(EntityUid uid) => uid == Principal.Uid ? Principal : uid == Resource.Uid ? Resource : Entities.Find(uid);

    internal bool IsIn(EntityUid member, EntityUid group) =>
        member == group
        || (Find(member) is { Parents: [_, ..] parents } && (parents.Contains(group) || Entity.Reaches(parents, group, Find)));
}
