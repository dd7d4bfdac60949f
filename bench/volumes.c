// The scheme of the space of volumes, written out by hand for two systems between walls: WENO-Z with weights shared by the
// fields that travel together, HLL with the same bounds on the speeds, and SSPRK(10,4) at the same Courant number.
// It has no error estimate. Define GAS for Sod's tube, WATER for the round dam break, or RADIAL for the same along a radius.
// usage: volumes N OUT   (OUT: the final averages of the first field, raw float64)
// Prints the seconds of CPU time of set-up and integration.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#if defined GAS
enum { AXES = 1, FIELDS = 3, COUPLED = 3 };
static const double LOW = 0, HIGH = 1, END = 0.2;
#elif defined WATER
enum { AXES = 2, FIELDS = 3, COUPLED = 2 };
static const double LOW = -2.5, HIGH = 2.5, END = 1.5;
#else
enum { AXES = 1, FIELDS = 2, COUPLED = 2 };
static const double LOW = 0, HIGH = 4, END = 1.5;
#endif

#define INLINE static inline __attribute__((always_inline))
#define EACH(k, from, to) _Pragma("GCC unroll 3") for (int k = from; k < to; k++)
#define ALONG(i, from, to) _Pragma("omp simd") for (long i = from; i < to; i++)
enum { GHOSTS = 3, PARTS = 8 };

// A field has `size` entries, in rows of `pitch`. Its first cell is at `first`.
static long n, rows, pitch, size, first;
static double width, unit[AXES][FIELDS], *lows, *highs, *fluxes;

INLINE double square(double x) { return x * x; }
// Along an axis the fields are taken in the order: mass, momentum along it, the rest.
INLINE int turned(int k, int axis) { return axis && k ? 3 - k : k; }

INLINE double rise(double a, double b, double c, double d, double far, double middle, double near) {
  const double scale = (1. / 6) / (far + 6 * middle + 3 * near);
  return scale * ((5 * far + 6 * middle) * b - 2 * far * a + 12 * (middle + near) * c - 3 * near * d);
}

// The values at both faces of cell i, for the fields that share their weights.
INLINE void reconstruct(const double *u, long i, long step, int axis, int from, int to, double *low, double *high) {
  double below = 0, above = 0, bb = 0, cc = 0, bc = 0;
  EACH(k, from, to) {
    const double *v = u + turned(k, axis) * size + i, s = unit[axis][k];
    const double a = s * (v[-step] - v[-2 * step]), b = s * (v[0] - v[-step]);
    const double c = s * (v[step] - v[0]), d = s * (v[2 * step] - v[step]);
    below += square(a - 1.375 * b), above += square(d - 1.375 * c), bb += b * b, cc += c * c, bc += b * c;
  }
  const double r0 = below + 39. / 64 * bb + 2e-29, r1 = bb + cc - 1.25 * bc + 2e-29, r2 = above + 39. / 64 * cc + 2e-29;
  const double gap = square(r0 - r2), s0 = r0 * r0, s1 = r1 * r1, s2 = r2 * r2;
  const double t0 = (s0 + gap) * s1 * s2, t1 = (s1 + gap) * s0 * s2, t2 = (s2 + gap) * s0 * s1;
  EACH(k, from, to) {
    const double *v = u + turned(k, axis) * size + i;
    const double a = v[-step] - v[-2 * step], b = v[0] - v[-step], c = v[step] - v[0], d = v[2 * step] - v[step];
    low[k * pitch + i] = v[0] - rise(d, c, b, a, t2, t1, t0);
    high[k * pitch + i] = v[0] + rise(a, b, c, d, t0, t1, t2);
  }
}

INLINE void reconstructRow(const double *u, long step, int axis, long margin, double *low, double *high) {
  ALONG(i, -margin, n + margin) reconstruct(u, i, step, axis, 0, COUPLED, low, high);
  if (FIELDS > COUPLED) ALONG(i, -margin, n + margin) reconstruct(u, i, step, axis, COUPLED, FIELDS, low, high);
}

typedef struct {
  double mass, momentum, rest, speed, radius;
} Flux;

INLINE Flux fluxOf(double mass, double momentum, double rest) {
  const double inverse = 1 / mass, v = momentum * inverse;
#ifdef GAS
  const double p = 0.4 * (rest - 0.5 * momentum * v);
  return (Flux){momentum, momentum * v + p, (rest + p) * v, v, sqrt(fabs(4. / 3 * 1.4 * p * inverse))};
#else
  return (Flux){momentum, momentum * v + 0.5 * mass * mass, rest * v, v, sqrt(fabs(mass))};
#endif
}

INLINE double cross(const double *left, const double *right, double *flux) {
  const long last = (FIELDS - 1) * pitch;
  const Flux a = fluxOf(left[0], left[pitch], left[last]), b = fluxOf(right[0], right[pitch], right[last]);
  const double least = fmin(0, fmin(a.speed - a.radius, b.speed - b.radius));
  const double most = fmax(0, fmax(a.speed + a.radius, b.speed + b.radius)), lean = least / (least - most);
  flux[0] = a.mass + lean * (b.mass - a.mass - most * (right[0] - left[0]));
  flux[pitch] = a.momentum + lean * (b.momentum - a.momentum - most * (right[pitch] - left[pitch]));
  if (FIELDS > 2) flux[2 * pitch] = a.rest + lean * (b.rest - a.rest - most * (right[2 * pitch] - left[2 * pitch]));
  return fmax(-least, most);
}

INLINE double crossRow(const double *left, const double *right, double *flux, long count) {
  double fastest = 0;
#pragma omp simd reduction(max : fastest)
  for (long i = 0; i < count; i++) fastest = fmax(fastest, cross(left + i, right + i, flux + i));
  return fastest;
}

static void reflect(double *u) {
  for (int k = 0; k < FIELDS; k++)
    for (int axis = 0; axis < AXES; axis++) {
      const long step = axis ? pitch : 1, across = axis ? 1 : pitch;
      const double sign = k == 1 + axis ? -1 : 1;
      for (long j = 0; j < rows; j++) {
        double *v = u + k * size + first + j * across;
        for (int g = 0; g < GHOSTS; g++)
          v[(-1 - g) * step] = sign * v[g * step], v[(n + g) * step] = sign * v[(n - 1 - g) * step];
      }
    }
}

// Works row by row, so that faces and fluxes stay in the cache. Returns the sum over the axes of the largest speed.
static double slope(double *u, double *out) {
  const double inverse = 1 / width;
  const long other = FIELDS * pitch;
  double fastest[2] = {0, 0};
  reflect(u);
  for (long j = 0; j < rows; j++) {
    const long at = first + j * pitch;
    reconstructRow(u + at, 1, 0, 1, lows, highs);
    fastest[0] = fmax(fastest[0], crossRow(highs - 1, lows, fluxes, n + 1));
    EACH(k, 0, FIELDS)
    ALONG(i, 0, n) out[k * size + at + i] = inverse * (fluxes[k * pitch + i] - fluxes[k * pitch + i + 1]);
  }
  for (long j = -1; AXES == 2 && j <= n; j++) {
    const long at = first + j * pitch, now = j & 1 ? other : 0, before = other - now;
    reconstructRow(u + at, pitch, 1, 0, lows, highs + now);
    if (j >= 0) fastest[1] = fmax(fastest[1], crossRow(highs + before, lows, fluxes + now, n));
    if (j >= 1) EACH(k, 0, FIELDS) {
      double *target = out + turned(k, 1) * size + at - pitch;
      ALONG(i, 0, n) target[i] += inverse * (fluxes[before + k * pitch + i] - fluxes[now + k * pitch + i]);
    }
  }
#ifdef RADIAL
  for (long i = first; i < first + n; i++) {
    const double spreading = u[size + i] / ((i - first + 0.5) * width);
    out[i] -= spreading, out[size + i] -= spreading * u[size + i] / u[i];
  }
#endif
  return fastest[0] + fastest[1];
}

// A field is as large as its peak, or as its flux over the largest speed.
INLINE void balance(const double *y, int axis) {
  const double *u = y + first, *v = u + turned(1, axis) * size, *w = u + turned(FIELDS - 1, axis) * size;
  double a = 1e-9, b = 1e-9, c = 1e-9, p = 0, q = 0, r = 0, speed = 0;
  for (long j = 0; j < rows; j++)
    for (long i = j * pitch; i < j * pitch + n; i++) {
      const Flux f = fluxOf(u[i], v[i], w[i]);
      a = fmax(a, fabs(u[i])), b = fmax(b, fabs(v[i])), c = fmax(c, fabs(w[i]));
      p = fmax(p, fabs(f.mass)), q = fmax(q, fabs(f.momentum)), r = fmax(r, fabs(f.rest));
      speed = fmax(speed, fabs(f.speed) + f.radius);
    }
  unit[axis][FIELDS - 1] = 1 / fmax(c, COUPLED > 2 ? r / speed : 0);
  unit[axis][0] = 1 / fmax(a, p / speed), unit[axis][1] = 1 / fmax(b, q / speed);
}

static void start(double *u) {
  for (long j = 0; j < rows; j++)
    for (long i = 0; i < n; i++) {
      double *v = u + first + j * pitch + i, share = 0;
      for (int a = 0; a < PARTS; a++)
        for (int b = 0; b < (AXES == 2 ? PARTS : 1); b++) {
          const double x = LOW + width * (i + (a + 0.5) / PARTS), y = LOW + width * (j + (b + 0.5) / PARTS);
          share += AXES == 2 ? (x * x + y * y < 0.25) / square(PARTS) : (x < 0.5) / (double)PARTS;
        }
#ifdef GAS
      v[0] = 0.125 + 0.875 * share, v[2 * size] = 0.25 + 2.25 * share;
#else
      v[0] = 1 + share;
#endif
    }
}

static double *zeros(long count) { return calloc(count, sizeof(double)); }

int main(int count, char **args) {
  if (count != 3) return 2;
  const clock_t began = clock();
  n = atol(args[1]), width = (HIGH - LOW) / n, pitch = n + 2 * GHOSTS, rows = AXES == 2 ? n : 1;
  size = AXES == 2 ? pitch * pitch : pitch, first = GHOSTS + (AXES == 2 ? GHOSTS * pitch : 0);
  const long all = FIELDS * size, room = 2 * FIELDS * pitch + 4;
  double *y = zeros(all), *stage = zeros(all), *f = zeros(all);
  lows = zeros(room) + 4, highs = zeros(room) + 4, fluxes = zeros(room);
  start(y);
  for (double t = 0; t < END;) {
    EACH(axis, 0, AXES) balance(y, axis);
    const double longest = 0.92 * 6 * 0.4 * width / slope(y, f), h = fmin(longest, END - t), sixth = h / 6;
    ALONG(i, 0, all) stage[i] = y[i] + sixth * f[i];
    for (int s = 1; s < 10; s++) {
      slope(stage, f);
      if (s == 9) ALONG(i, 0, all) y[i] += 0.6 * stage[i] + 0.1 * h * f[i];
      else if (s != 4) ALONG(i, 0, all) stage[i] += sixth * f[i];
      else ALONG(i, 0, all) {
        const double reached = stage[i] + sixth * f[i];
        stage[i] = 0.6 * y[i] + 0.4 * reached, y[i] = 0.04 * y[i] + 0.36 * reached;
      }
    }
    t = h < longest ? END : t + h;
  }
  printf("%g\n", (double)(clock() - began) / CLOCKS_PER_SEC);
  FILE *file = fopen(args[2], "wb");
  for (long j = 0; j < rows; j++) fwrite(y + first + j * pitch, sizeof(double), n, file);
  return fclose(file);
}
