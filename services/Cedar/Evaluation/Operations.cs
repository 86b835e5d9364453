using Ploinky.Cedar.Extensions;
using Ploinky.Cedar.Values;
using static Ploinky.Cedar.Values.CedarValue;

namespace Ploinky.Cedar.Evaluation;

/// <summary>Null where the operand has the wrong type.</summary>
internal delegate CedarValue? UnaryOperation(CedarValue operand);

/// <summary>Null where an operand has the wrong type.</summary>
internal delegate CedarValue? BinaryOperation(CedarValue left, CedarValue right, Request request);

/// <summary>Every operator, function and method that evaluates all its operands.</summary>
internal static class Operations
{
    public static UnaryOperation Not { get; } = On<BoolValue>(operand => Of(!operand.Value));

    public static UnaryOperation Negate { get; } = On<LongValue>(operand => LongValue.Checked(-(Int128)operand.Value));

    public static Dictionary<string, BinaryOperation> Operators { get; } = new()
    {
        ["=="] = (left, right, _) => Of(left == right),
        ["!="] = (left, right, _) => Of(left != right),
        ["<"] = (left, right, _) => Compare(left, right) is { } order ? Of(order < 0) : null,
        ["<="] = (left, right, _) => Compare(left, right) is { } order ? Of(order <= 0) : null,
        [">"] = (left, right, _) => Compare(left, right) is { } order ? Of(order > 0) : null,
        [">="] = (left, right, _) => Compare(left, right) is { } order ? Of(order >= 0) : null,
        ["+"] = On<LongValue, LongValue>((left, right) => LongValue.Checked((Int128)left.Value + right.Value)),
        ["-"] = On<LongValue, LongValue>((left, right) => LongValue.Checked((Int128)left.Value - right.Value)),
        ["*"] = On<LongValue, LongValue>((left, right) => LongValue.Checked((Int128)left.Value * right.Value)),
        ["in"] = (left, right, request) => (left, right) switch
        {
            (EntityUid member, EntityUid group) => Of(request.IsIn(member, group)),
            (EntityUid member, SetValue groups) when groups.Items.All(group => group is EntityUid) =>
                Of(groups.Items.Any(group => request.IsIn(member, (EntityUid)group))),
            _ => null,
        },
    };

    public static Dictionary<string, UnaryOperation> Functions { get; } = new()
    {
        ["ip"] = On<StringValue>(text => IpValue.Parse(text.Value)),
        ["decimal"] = On<StringValue>(text => DecimalValue.Parse(text.Value)),
        ["datetime"] = On<StringValue>(text => DateTimeValue.Parse(text.Value)),
        ["duration"] = On<StringValue>(text => DurationValue.Parse(text.Value)),
    };

    public static Dictionary<string, UnaryOperation> PlainMethods { get; } = new()
    {
        ["isEmpty"] = On<SetValue>(set => Of(set.Items.Count == 0)),
        ["isIpv4"] = On<IpValue>(ip => Of(ip.IsV4)),
        ["isIpv6"] = On<IpValue>(ip => Of(!ip.IsV4)),
        ["isLoopback"] = On<IpValue>(ip => Of(ip.IsLoopback)),
        ["isMulticast"] = On<IpValue>(ip => Of(ip.IsMulticast)),
        ["toDate"] = On<DateTimeValue>(time => DateTimeValue.Checked((Int128)time.Milliseconds - time.TimeOfDay)),
        ["toTime"] = On<DateTimeValue>(time => new DurationValue(time.TimeOfDay)),
        ["toMilliseconds"] = InUnitsOf(1),
        ["toSeconds"] = InUnitsOf(TimeSpan.MillisecondsPerSecond),
        ["toMinutes"] = InUnitsOf(TimeSpan.MillisecondsPerMinute),
        ["toHours"] = InUnitsOf(TimeSpan.MillisecondsPerHour),
        ["toDays"] = InUnitsOf(TimeSpan.MillisecondsPerDay),
    };

    public static Dictionary<string, BinaryOperation> MethodsWithArgument { get; } = new()
    {
        ["contains"] = On<SetValue, CedarValue>((set, item) => Of(set.Items.Contains(item))),
        ["containsAll"] = On<SetValue, SetValue>((set, other) => Of(set.Items.IsSupersetOf(other.Items))),
        ["containsAny"] = On<SetValue, SetValue>((set, other) => Of(set.Items.Overlaps(other.Items))),
        ["hasTag"] = (owner, tag, request) => (owner, tag) is (EntityUid entity, StringValue name)
            ? Of(request.Find(entity)?.Tags.Find(name.Value) is not null)
            : null,
        ["getTag"] = (owner, tag, request) => (owner, tag) is (EntityUid entity, StringValue name)
            ? request.Find(entity)?.Tags.Find(name.Value) ?? Invalid($"{entity} has no tag '{name.Value}'.")
            : null,
        ["lessThan"] = On<DecimalValue, DecimalValue>((left, right) => Of(left.TenThousandths < right.TenThousandths)),
        ["lessThanOrEqual"] = On<DecimalValue, DecimalValue>((left, right) => Of(left.TenThousandths <= right.TenThousandths)),
        ["greaterThan"] = On<DecimalValue, DecimalValue>((left, right) => Of(left.TenThousandths > right.TenThousandths)),
        ["greaterThanOrEqual"] = On<DecimalValue, DecimalValue>((left, right) => Of(left.TenThousandths >= right.TenThousandths)),
        ["isInRange"] = On<IpValue, IpValue>((ip, range) => Of(ip.IsInRange(range))),
        ["offset"] = On<DateTimeValue, DurationValue>((time, by) => DateTimeValue.Checked((Int128)time.Milliseconds + by.Milliseconds)),
        ["durationSince"] = On<DateTimeValue, DateTimeValue>(
            (time, since) => DurationValue.Checked((Int128)time.Milliseconds - since.Milliseconds)),
    };

    public static UnaryOperation Is(string type) => On<EntityUid>(entity => Of(entity.Type == type));

    /// <param name="pieces">The text around the pattern's wildcards.</param>
    public static UnaryOperation Like(List<string> pieces) => On<StringValue>(text => Of(Matches(text.Value, pieces)));

    private static bool Matches(ReadOnlySpan<char> text, List<string> pieces)
    {
        if (!text.StartsWith(pieces[0], StringComparison.Ordinal))
        {
            return false;
        }

        text = text[pieces[0].Length..];
        for (var i = 1; i < pieces.Count - 1; i++)
        {
            var at = text.IndexOf(pieces[i], StringComparison.Ordinal);
            if (at < 0)
            {
                return false;
            }

            text = text[(at + pieces[i].Length)..];
        }

        return pieces.Count == 1 ? text.IsEmpty : text.EndsWith(pieces[^1], StringComparison.Ordinal);
    }

    private static int? Compare(CedarValue left, CedarValue right) => (left, right) switch
    {
        (LongValue a, LongValue b) => a.Value.CompareTo(b.Value),
        (DateTimeValue a, DateTimeValue b) => a.Milliseconds.CompareTo(b.Milliseconds),
        (DurationValue a, DurationValue b) => a.Milliseconds.CompareTo(b.Milliseconds),
        _ => null,
    };

    private static UnaryOperation InUnitsOf(long milliseconds) => On<DurationValue>(duration => Of(duration.Milliseconds / milliseconds));

    private static UnaryOperation On<T>(Func<T, CedarValue> apply) => operand => operand is T typed ? apply(typed) : null;

    private static BinaryOperation On<TLeft, TRight>(Func<TLeft, TRight, CedarValue> apply) =>
        (left, right, _) => left is TLeft first && right is TRight second ? apply(first, second) : null;
}
