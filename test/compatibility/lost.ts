// Compares a released type with the present one. The result is a union of sentences, one for each thing that a program
// could rely on and no longer can. Assignability would not do: it overlooks a lost option or a lost parameter.

/** Whether the user's program makes such values, or is handed them. */
type Role = "given" | "returned";
type Opposite<R extends Role> = R extends "given" ? "returned" : "given";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Callable = (...parameters: never) => unknown;
type Constructible = abstract new (...parameters: never) => unknown;
type Depth = readonly unknown[];

type Lost<Old, New, At extends string, R extends Role, D extends Depth> =
  Same<Old, New> extends true
    ? never
    : D["length"] extends 6
      ? never
      : R extends "given"
        ? EachAccepted<Old, New, At, D>
        : EachExpected<Old, New, At, D>;

/** Every kind of value that was accepted still has to be, by some member of the present union. */
type EachAccepted<Old, New, At extends string, D extends Depth> = Old extends unknown
  ? Best<New extends unknown ? [Compare<Old, New, At, "given", D>] : never, `${At} accepts less`>
  : never;

/** Every kind of value that is now returned has to be one that was. */
type EachExpected<Old, New, At extends string, D extends Depth> = New extends unknown
  ? Best<Old extends unknown ? [Compare<Old, New, At, "returned", D>] : never, `${At} may be something else`>
  : never;

/** Nothing if one try lost nothing. Otherwise what they lost, and `Vague` only if there is no more to say. */
type Best<Tries extends [unknown], Vague = never> = true extends (Tries extends [never] ? true : never)
  ? never
  : [Tries[0]] extends [Vague]
    ? Tries[0]
    : Exclude<Tries[0], Vague>;

type Compare<Old, New, At extends string, R extends Role, D extends Depth> =
  Same<Old, New> extends true
    ? never
    : [Old, New] extends
          | [string | number | boolean | bigint | null | undefined, unknown]
          | [unknown, string | number | boolean | bigint | null | undefined]
      ? Assignable<Old, New, At, R>
      : [Old, New] extends [Promise<infer A>, Promise<infer B>]
        ? Lost<A, B, At, R, [...D, 0]>
        : [Old, New] extends [
              Iterable<infer A> | AsyncIterable<infer A>,
              Iterable<infer B> | AsyncIterable<infer B>,
            ]
          ? Lost<A, B, `${At}[]`, R, [...D, 0]> | Members<Old, New, At, R, D, true>
          : [Old, New] extends [object, object]
            ?
                | Call<Old, New, At, R, [...D, 0]>
                | Construct<Old, New, At, [...D, 0]>
                | Members<Old, New, At, R, [...D, 0]>
            : Assignable<Old, New, At, R>;

type Assignable<Old, New, At extends string, R extends Role> = R extends "given"
  ? [Old] extends [New]
    ? never
    : `${At} accepts less`
  : [New] extends [Old]
    ? never
    : `${At} may be something else`;

type Name<Key> = Key extends string | number ? Key : "[symbol]";
type RequiredKeys<T> = keyof { [Key in keyof T as object extends Pick<T, Key> ? never : Key]: 0 };

/** Of a collection only the members' names are compared, since its items are already. */
type Members<Old, New, At extends string, R extends Role, D extends Depth, NamesOnly = false> =
  | (NamesOnly extends true
      ? R extends "given"
        ? never
        : Gone<Old, New, At>
      : Gone<Old, New, At> | Changed<Old, New, keyof Old & keyof New, At, R, D>)
  | (R extends "given"
      ? `${At}.${Name<Exclude<RequiredKeys<New>, RequiredKeys<Old>>>} is now required`
      : never);

type Gone<Old, New, At extends string> = `${At}.${Name<Exclude<keyof Old, keyof New>>} is gone`;

type Changed<Old, New, Key, At extends string, R extends Role, D extends Depth> = Key extends keyof Old &
  keyof New
  ? Lost<Old[Key], New[Key], `${At}.${Name<Key>}`, R, D>
  : never;

/** The last four signatures of a function, as a union. */
type Overloads<F> = F extends {
  (...p: infer P1): infer R1;
  (...p: infer P2): infer R2;
  (...p: infer P3): infer R3;
  (...p: infer P4): infer R4;
}
  ? ((...p: P1) => R1) | ((...p: P2) => R2) | ((...p: P3) => R3) | ((...p: P4) => R4)
  : never;

type Call<Old, New, At extends string, R extends Role, D extends Depth> = Old extends Callable
  ? New extends Callable
    ? EachOverload<Overloads<Old>, Overloads<New>, At, R, D, New>
    : `${At} cannot be called`
  : never;

type EachOverload<Old, New, At extends string, R extends Role, D extends Depth, Whole> = Old extends Callable
  ? Best<
      New extends Callable
        ? [
            | Arguments<Parameters<Old>, Parameters<New>, At, Opposite<R>, D>
            // Taking a generic function apart loses what its result owes to its arguments.
            | ([New extends Old ? 1 : 0, Whole, Overloads<Whole>] extends [0, Old, New]
                ? never
                : Result<ReturnType<Old>, ReturnType<New>, At, R, D>),
          ]
        : never
    >
  : never;

/** Nobody relied on a result that was void. */
type Result<Old, New, At extends string, R extends Role, D extends Depth> = [
  R,
  Same<Awaited<Old>, void>,
] extends ["returned", true]
  ? never
  : Lost<Old, New, `${At}()`, R, D>;

type Construct<Old, New, At extends string, D extends Depth> = Old extends Constructible
  ? New extends Constructible
    ? Arguments<ConstructorParameters<Old>, ConstructorParameters<New>, At, "given", D>
    : `${At} cannot be constructed`
  : never;

type Arguments<Old extends Depth, New extends Depth, At extends string, R extends Role, D extends Depth> =
  | (R extends "given"
      ? Old["length"] extends New["length"]
        ? never
        : `${At} takes another number of parameters`
      : never)
  | (number extends Old["length"] ? Lost<Old[number], New[number], `${At}(...)`, R, D> : never)
  | Argument<Old, New, Extract<keyof Old, `${number}`>, At, R, D>;

type Argument<Old, New, Key, At extends string, R extends Role, D extends Depth> = Key extends keyof Old
  ? Key extends keyof New
    ? [R, AsksLess<Old[Key], New[Key]>] extends ["given", true]
      ? never
      : Lost<Old[Key], New[Key], `${At}(parameter ${Name<Key>})`, R, D>
    : `${At}(parameter ${Name<Key>}) is gone`
  : never;

/** A parameter may come to need fewer of an object's members, if that is a thing such as a store and not a list of options. */
type AsksLess<Old, New> = [Old] extends [New] ? ([MethodKeys<Old>] extends [never] ? false : true) : false;

/** A function, a class or a constant. */
export type LostFromValue<Old, New, At extends string> = Lost<Old, New, At, "returned", []>;

/** Users may make values of any named type, and call the methods of those that they are handed. */
export type LostFromType<Old, New, At extends string> =
  Lost<Old, New, At, "given", []> | Changed<Old, New, MethodKeys<Old>, At, "returned", []>;

type MethodKeys<T> = keyof { [Key in keyof T as T[Key] extends Callable ? Key : never]: 0 };

/** Compiles only if nothing is lost, and if `value` exists at run time. */
export declare function none<_Lost extends never>(value?: unknown): void;
