using System.Runtime.CompilerServices;

namespace PureBandit.Numerics;

/// <summary>
/// What a ridge model failed to predict. Besides the reward, the model regresses the constant 1 on the features, and these are the sums
/// of products of the two prediction errors, each over 1/weight + ω². From them follows the fit of r = c + xᵀθ for any baseline c.
/// </summary>
internal readonly record struct Residuals(double RewardSquares, double Cross, double UnitSquares, double Weight)
{
    /// <summary>The c that fits best, when nothing is assumed about it.</summary>
    public double Baseline => UnitSquares > 0 ? Cross / UnitSquares : 0;

    /// <summary>Σ (r − mean)² / (1 + ω²) at that baseline.</summary>
    public double Squares => Math.Max(0, RewardSquares - (Baseline * Cross));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Residuals Plus(Residuals other, double times) =>
        new(
            RewardSquares + (times * other.RewardSquares),
            Cross + (times * other.Cross),
            UnitSquares + (times * other.UnitSquares),
            Weight + (times * other.Weight)
        );
}
