using Acornima.Ast;
using Jint;
using Jint.Native;
using Jint.Native.Object;
using Jint.Runtime.Interop;

namespace Ploinky.Soplang.JavaScript;

/// <summary>Guards the built-ins that allocate any amount in one step, before a limit could notice.</summary>
internal static class SizeChecks
{
    private static readonly Prepared<Script> Guards = Sandbox.Prepare(
        """
        ((check, lengthOf) => {
            const guard = (target, bytes) => new Proxy(target, {
                apply: (f, self, args) => (check(bytes(self, ...args)), Reflect.apply(f, self, args)),
                construct: (f, args, type) => (check(bytes(null, ...args)), Reflect.construct(f, args, type)),
            });
            const guardText = (owner, name, length) => { owner[name] = guard(owner[name], (...args) => 2 * length(...args)); };
            const replaced = (self, pattern, replacement) => {
                const text = String(self), each = typeof replacement === "function" ? 0 : String(replacement).length;
                const longest = each && /\$[`']/.test(replacement) ? each * text.length : each;
                if (longest * text.length < 2 ** 20) return 0;
                return longest * (pattern instanceof RegExp ? text.match(new RegExp(pattern))?.length : text.split(pattern).length - 1);
            };

            guardText(String.prototype, "repeat", (self, count) => count * String(self).length);
            guardText(String.prototype, "padStart", (self, length) => length);
            guardText(String.prototype, "padEnd", (self, length) => length);
            guardText(String.prototype, "concat", (...parts) => lengthOf(parts));
            guardText(String.prototype, "replaceAll", replaced);
            guardText(String.prototype, "replace", (self, pattern, text) => pattern?.global ? replaced(self, pattern, text) : 0);
            guardText(Array.prototype, "join", (self, separator) => lengthOf(self) + self?.length * lengthOf(separator));
            guardText(JSON, "stringify", (self, value) => lengthOf(value));
            for (const name of Object.getOwnPropertyNames(globalThis).filter(name => /.Array$|ArrayBuffer$/.test(name))) {
                const type = globalThis[name], each = type.BYTES_PER_ELEMENT ?? 1;
                const bytes = (self, size) => each * (typeof size === "object" ? size?.length : size);
                globalThis[name] = type.prototype.constructor = guard(type, bytes);
            }
        })
        """,
        strict: true);

    public static void Install(Engine engine, long limit) => engine.Invoke(
        engine.Evaluate(Guards),
        new ClrFunction(engine, "", (_, bytes) => bytes[0].AsNumber() > limit ? throw new InsufficientMemoryException() : JsValue.Null),
        new ClrFunction(engine, "", (_, values) => (double)LengthOf(values[0], limit, [])));

    /// <summary>The least that a value comes to as text, in which a part that it holds twice is written twice.</summary>
    /// <param name="enough">It stops counting here.</param>
    private static long LengthOf(JsValue value, long enough, List<JsValue> ancestors)
    {
        if (value is not ObjectInstance owner || ancestors.Count > Values.ValueJson.MaxDepth || ancestors.Contains(owner))
        {
            return value is JsString text ? text.Length : 1;
        }

        ancestors.Add(owner);
        var length = 1L;
        foreach (var part in owner as IEnumerable<JsValue> ?? owner.GetOwnProperties().Select(member => member.Value.Value))
        {
            if ((length += LengthOf(part, enough - length, ancestors)) > enough)
            {
                break;
            }
        }

        ancestors.RemoveAt(ancestors.Count - 1);
        return length;
    }
}
