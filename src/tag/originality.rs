//! NXP's originality signature: ECDSA on secp128r1 over the unhashed UID. It shows that NXP signed the UID,
//! not that the chip is genuine, because a clone can copy both.

use num_bigint::BigUint;

use super::Image;

const P: u128 = 0xFFFFFFFDFFFFFFFFFFFFFFFFFFFFFFFF;
const N: u128 = 0xFFFFFFFE0000000075A30D1B9038A115;
const GENERATOR: [u128; 2] = [0x161FF7528B899B2D0C28607CA52C5B86, 0xCF5AC8395BAFEB13C02DA292DDED7A83];

/// The bytes in each of a signature's two numbers.
const NUMBER: usize = 16;

/// A public key, and how the UID is laid out under the signatures that it checks.
pub(crate) struct Signer {
    key: [u128; 2],
    is_uid_reversed: bool,
}

pub(super) const NTAG21X: Signer =
    Signer { key: [0x494E1A386D3D3CFE3DC10E5DE68A499B, 0x1C202DB5B132393E89ED19FE5BE8BC61], is_uid_reversed: false };
pub(super) const ULTRALIGHT_EV1: Signer =
    Signer { key: [0x90933BDCD6E99B4E255E3DA55389A827, 0x564E11718E017292FAF23226A96614B8], is_uid_reversed: false };
pub(super) const SLIX2: Signer =
    Signer { key: [0x8878A2A2D3EEC336B4F261A082BD71F9, 0xBE11C4E2E896648B32EFA59CEA6E59F0], is_uid_reversed: true };

/// `None` where we hold no public key for the chip.
pub(super) fn verify(image: &Image, signature: &[u8]) -> Option<bool> {
    let chip = image.chip?;
    let signer = chip.layout().family().signer(chip)?;
    let mut uid = image.uid()?;
    if signer.is_uid_reversed {
        uid.reverse();
    }
    if signature.len() != 2 * NUMBER {
        return None;
    }
    Some(is_signed(signer.key, &uid, signature))
}

fn is_signed(key: [u128; 2], message: &[u8], signature: &[u8]) -> bool {
    let order = BigUint::from(N);
    let r = BigUint::from_bytes_be(&signature[..NUMBER]);
    let s = BigUint::from_bytes_be(&signature[NUMBER..]);
    if r >= order || s >= order {
        return false;
    }
    let Some(inverse) = s.modinv(&order) else { return false };
    let terms = [
        Term { factor: BigUint::from_bytes_be(message) * &inverse % &order, point: GENERATOR },
        Term { factor: &r * &inverse % &order, point: key },
    ];
    x_of_sum(&terms).is_some_and(|x| x % order == r)
}

/// A multiple of a point.
struct Term {
    factor: BigUint,
    point: [u128; 2],
}

/// `None` is the point at infinity.
fn x_of_sum(terms: &[Term]) -> Option<BigUint> {
    let prime = BigUint::from(P);
    let mut sum: Option<Point> = None;
    for bit in (0..u128::BITS).rev() {
        sum = sum.map(|point| point.doubled(&prime));
        for term in terms.iter().filter(|term| term.factor.bit(bit.into())) {
            let [x, y] = term.point.map(BigUint::from);
            sum = match sum {
                Some(point) => point.plus(&x, &y, &prime),
                None => Some(Point { x, y, z: 1_u8.into() }),
            };
        }
    }
    let sum = sum?;
    let scale = (&sum.z * &sum.z).modinv(&prime)?;
    Some(sum.x * scale % prime)
}

/// Jacobian coordinates, which need no division until the end.
struct Point {
    x: BigUint,
    y: BigUint,
    z: BigUint,
}

fn minus(a: BigUint, b: BigUint, p: &BigUint) -> BigUint {
    (a + p - b % p) % p
}

impl Point {
    /// For a curve whose `a` is -3.
    fn doubled(&self, p: &BigUint) -> Self {
        let zz = &self.z * &self.z % p;
        let yy = &self.y * &self.y % p;
        let slope = minus(self.x.clone(), zz.clone(), p) * (&self.x + zz) * 3_u8 % p;
        let s = &self.x * &yy * 4_u8 % p;
        let x = minus(&slope * &slope, &s * 2_u8, p);
        let y = minus(slope * minus(s, x.clone(), p), &yy * &yy * 8_u8, p);
        Self { x, y, z: &self.y * &self.z * 2_u8 % p }
    }

    /// `None` is the point at infinity.
    fn plus(&self, x: &BigUint, y: &BigUint, p: &BigUint) -> Option<Self> {
        let zz = &self.z * &self.z % p;
        let run = minus(x * &zz, self.x.clone(), p);
        let rise = minus(y * zz * &self.z, self.y.clone(), p);
        if run == BigUint::ZERO {
            let is_same_point = rise == BigUint::ZERO;
            return if is_same_point { Some(self.doubled(p)) } else { None };
        }
        let squared = &run * &run % p;
        let cubed = &squared * &run % p;
        let v = &self.x * squared % p;
        let x = minus(&rise * &rise, &cubed + &v * 2_u8, p);
        let y = minus(rise * minus(v, x.clone(), p), &self.y * cubed, p);
        Some(Self { x, y, z: &self.z * run % p })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ndef::tests::bytes;

    #[test]
    fn published_signatures_verify_and_altered_ones_do_not() {
        let vectors = [
            (NTAG21X.key, "04E10CDA993C80", "8B76052EE42F5567BEB53238B3E3F9950707C0DCC956B5C5EFCFDB709B2D82B3"),
            (ULTRALIGHT_EV1.key, "04C1285A373080", "CEA2EB0B3C95D0844A95B824A7553703B3702378033BF0987899DB70151A19E7"),
            (SLIX2.key, "838ED22A080104E0", "CAE8183CB4823C765AFDEB78C9D66C959990FD52A5820E76E1D6E025D76EAD79"),
        ];
        for (key, uid, signature) in vectors {
            let (mut uid, signature) = (bytes(uid), bytes(signature));
            assert!(is_signed(key, &uid, &signature));
            assert!(!is_signed(key, &uid, &[0; 32]));
            uid[3] ^= 1;
            assert!(!is_signed(key, &uid, &signature));
        }
    }
}
