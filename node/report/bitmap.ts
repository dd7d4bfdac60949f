/** An easel of plain pixels with a tiny font, for where there is no canvas. */
import type { Colour } from './colour-map.js';
import type { Box, Easel } from './figure.js';
import { Raster } from './raster.js';

/** Each word is a character and then its rows from the top, five pixels to a digit in base 32. */
const FONT = `
  0ehjlphe 14c4444e 2eh1248v 3v2421he 426aiv22 5vgu11he 668guhhe 7v124888 8ehhehhe 9ehhf12c
  .00000cc ,0000c48 -000v000 +044v440 =00v0v00 _000000v :0cc0cc0 ?eh12404 [e88888e ]e22222e (2488842 )8422248
  '448
  a00e1fhf bggmphhu c00egghe d11djhhf e00ehvge f698s888 g00fhhf1e hggmphhh i40c444e j206222ic kggikoki
  lc44444e m00qllll n00mphhh o00ehhhe p00uhhugg q00fhhf11 r00mpggg s00fge1u t88s8896 u00hhhjd v00hhha4
  w00hhlla x00ha4ah y00hhhf1e z00v248v
  Aehhvhhh Buhhuhhu Cehggghe Dsihhhis Evgguggv Fvgguggg Gehgnhhf Hhhhvhhh Ie44444e J72222ic Khikokih
  Lggggggv Mhrllhhh Nhhpljhh Oehhhhhe Puhhuggg Qehhhlid Ruhhukih Sfgge11u Tv444444 Uhhhhhhe Vhhhhha4
  Whhhllla Xhha4ahh Yhha4444 Zv1248gv`;

const GLYPHS = new Map(
  FONT.trim()
    .split(/\s+/)
    .map(([character, ...rows]): [string, number[]] => [
      character,
      rows.map((row) => Number.parseInt(row, 32)),
    ]),
).set(' ', []);

/** The font has no Greek letters, so they are spelled out. These are the names of the letters from α to ω. */
const GREEK =
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega'.split(
    ' ',
  );

function lettersOf(text: string): string[] {
  const spelled = text.replace(/[α-ω]/gi, (letter) => {
    const small = letter.toLowerCase();
    const name = GREEK[small.charCodeAt(0) - 'α'.charCodeAt(0)] ?? letter;
    return letter === small ? name : name[0].toUpperCase() + name.slice(1);
  });
  return [...spelled];
}

const DOT = 2;
const ADVANCE = 6 * DOT;
const INK: Colour = [40, 44, 52];

export class Bitmap extends Raster implements Easel {
  readonly density = 1;

  constructor(width: number, height: number) {
    super(width, height);
    this.data.fill(255);
  }

  measure(text: string): number {
    return ADVANCE * lettersOf(text).length;
  }

  text(text: string, x: number, y: number, align: 'left' | 'center' | 'right'): void {
    const start = Math.round(x - { left: 0, center: 0.5, right: 1 }[align] * this.measure(text));
    const top = Math.round(y - 3.5 * DOT);
    lettersOf(text).forEach((character, place) => {
      (GLYPHS.get(character) ?? GLYPHS.get('?'))?.forEach((bits, row) => {
        for (let column = 0; column < 5; column++) {
          const left = start + place * ADVANCE + column * DOT;
          if (bits & (16 >> column)) this.fill({ left, top: top + row * DOT, width: DOT, height: DOT });
        }
      });
    });
  }

  fill({ left, top, width, height }: Box): void {
    for (let row = top; row < top + height; row++)
      for (let column = left; column < left + width; column++) this.set(column, row, INK);
  }

  image({ data, width, height }: Raster, { left, top }: Box): void {
    for (let row = 0; row < height; row++)
      this.data.set(
        data.subarray(4 * row * width, 4 * (row + 1) * width),
        4 * ((top + row) * this.width + left),
      );
  }

  line(fromX: number, fromY: number, toX: number, toY: number, colour: Colour): void {
    const dots = Math.ceil(Math.hypot(toX - fromX, toY - fromY)) + 1;
    if (!Number.isFinite(dots)) return;
    for (let dot = 0; dot <= dots; dot++) {
      const x = Math.floor(fromX + (dot / dots) * (toX - fromX));
      const y = Math.floor(fromY + (dot / dots) * (toY - fromY));
      for (let corner = 0; corner < 4; corner++) this.set(x + (corner & 1), y + (corner >> 1), colour);
    }
  }
}
