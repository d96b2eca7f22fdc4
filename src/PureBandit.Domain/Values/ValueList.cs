using System.Collections;

namespace PureBandit;

/// <summary>An immutable list that is equal by content, so that a record which holds one is too.</summary>
internal sealed class ValueList<T> : IReadOnlyList<T>, IEquatable<ValueList<T>>
{
    private readonly T[] items;

    /// <summary>Takes the array as its own: the caller keeps no reference to it.</summary>
    public ValueList(T[] items) => this.items = items;

    public static ValueList<T> Empty { get; } = new([]);

    public int Count => items.Length;

    public ReadOnlySpan<T> Span => items;

    /// <summary>Only for whoever made the list, while no one else can see it.</summary>
    public T[] Unshared => items;

    public T this[int index] => items[index];

    /// <summary>A copy with one item replaced. A list too short for the index grows, filled with defaults.</summary>
    public ValueList<T> With(int index, T item)
    {
        var copy = new T[Math.Max(items.Length, index + 1)];
        Span.CopyTo(copy);
        copy[index] = item;
        return new(copy);
    }

    public ValueList<TOther> Map<TOther>(Converter<T, TOther> convert) =>
        items.Length == 0 ? ValueList<TOther>.Empty : new(Array.ConvertAll(items, convert));

    public bool Equals(ValueList<T>? other) =>
        ReferenceEquals(this, other) || (other is not null && Span.SequenceEqual(other.Span, EqualityComparer<T>.Default));

    public override bool Equals(object? obj) => Equals(obj as ValueList<T>);

    public override int GetHashCode() => items.Aggregate(items.Length, HashCode.Combine);

    public override string ToString() => $"[{string.Join(", ", items.Select(item => InvariantText.Format($"{item}")))}]";

    public IEnumerator<T> GetEnumerator() => ((IEnumerable<T>)items).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => items.GetEnumerator();
}

internal static class ValueList
{
    public static ValueList<T> ToValueList<T>(this IEnumerable<T> items) => items as ValueList<T> ?? new([.. items]);
}
