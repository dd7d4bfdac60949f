/** Exact solutions with shocks. */
import { root } from './support.js';

const { acos, PI, sin, sqrt } = Math;

/** u_t + u·u_x = 0 from sin πx on [0, 2], by its characteristics. A shock stands at 1 from t = 1/π on. */
export function burgers(x, t) {
  if (x > 1) return -burgers(2 - x, t);
  const last = t * PI > 1 ? acos(-1 / (PI * t)) / PI : 1;
  return sin(PI * root((start) => start + t * sin(PI * start) - x, 0, last));
}

/** Water enters oil that is twice as viscous. The shock runs where the chord from 0 touches the flux. */
export function buckleyLeverett(x, t) {
  const speed = (u) => (u * (1 - u)) / (u * u + (1 - u) ** 2 / 2) ** 2;
  const front = sqrt(1 / 3);
  return x / t > speed(front) ? 0 : root((u) => speed(u) - x / t, front, 1);
}

/** Sod's tube at x/t: a fan, a contact and a shock, in a gas with γ = 1.4. */
export function riemann(speed) {
  const [left, right] = [
    { rho: 1, p: 1 },
    { rho: 0.125, p: 0.1 },
  ];
  const sound = sqrt(1.4);
  const behindFan = (p) => 5 * sound * (1 - p ** (1 / 7));
  const behindShock = (p) => (p - right.p) / sqrt(1.2 * right.rho * (p + right.p / 6));
  const p = root((p) => behindFan(p) - behindShock(p), right.p, left.p);
  const u = behindFan(p);
  const packed = (right.rho * (6 * p + right.p)) / (p + 6 * right.p);
  if (speed < -sound) return left;
  if (speed < u - sound * p ** (1 / 7)) {
    const ratio = (5 - speed / sound) / 6;
    return { rho: ratio ** 5, p: ratio ** 7 };
  }
  if (speed < u) return { rho: p ** (5 / 7), p };
  return speed < (packed * u) / (packed - right.rho) ? { rho: packed, p } : right;
}
