//! A maker's signature over a UID: ECDSA, checked with its public key. It shows that the maker signed the UID, not that
//! the chip is genuine, because a clone can copy both. No well-kept crate has secp128r1, so the arithmetic is here.

use num_bigint::BigUint;

use super::Image;

/// One whose `a` is -3. Its numbers are in hex.
struct Curve {
    prime: &'static str,
    order: &'static str,
    generator: [&'static str; 2],
}

const SECP128R1: Curve = Curve {
    prime: "FFFFFFFDFFFFFFFFFFFFFFFFFFFFFFFF",
    order: "FFFFFFFE0000000075A30D1B9038A115",
    generator: ["161FF7528B899B2D0C28607CA52C5B86", "CF5AC8395BAFEB13C02DA292DDED7A83"],
};
const SECP224R1: Curve = Curve {
    prime: "FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF000000000000000000000001",
    order: "FFFFFFFFFFFFFFFFFFFFFFFFFFFF16A2E0B8F03E13DD29455C5C2A3D",
    generator: [
        "B70E0CBD6BB4BF7F321390B94A03C1D356C21122343280D6115C1D21",
        "BD376388B5F723FB4C22DFE6CD4375A05A07476444D5819985007E34",
    ],
};

const P256: Curve = Curve {
    prime: "FFFFFFFF00000001000000000000000000000000FFFFFFFFFFFFFFFFFFFFFFFF",
    order: "FFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551",
    generator: [
        "6B17D1F2E12C4247F8BCE6E563A440F277037D812DEB33A0F4A13945D898C296",
        "4FE342E2FE1A7F9B8EE7EB4A7C0F9E162BCE33576B315ECECBB6406837BF51F5",
    ],
};

/// Public keys, and how the UID is laid out under the signatures that they check.
pub(crate) struct Signer {
    curve: &'static Curve,
    keys: &'static [[&'static str; 2]],
    is_uid_reversed: bool,
}

pub(super) const NTAG21X: Signer = Signer {
    curve: &SECP128R1,
    keys: &[["494E1A386D3D3CFE3DC10E5DE68A499B", "1C202DB5B132393E89ED19FE5BE8BC61"]],
    is_uid_reversed: false,
};
pub(super) const ULTRALIGHT_EV1: Signer =
    Signer { keys: &[["90933BDCD6E99B4E255E3DA55389A827", "564E11718E017292FAF23226A96614B8"]], ..NTAG21X };
pub(super) const SLIX2: Signer = Signer {
    curve: &SECP128R1,
    keys: &[["8878A2A2D3EEC336B4F261A082BD71F9", "BE11C4E2E896648B32EFA59CEA6E59F0"]],
    is_uid_reversed: true,
};
/// NXP's AN12196 gives the first key, and Proxmark3 lists the second beside it.
pub(super) const NTAG424: Signer = Signer {
    curve: &SECP224R1,
    keys: &[
        [
            "8A9B380AF2EE1B98DC417FECC263F8449C7625CECE82D9B916C992DA",
            "209D68422B81EC20B65A66B5102A61596AF3379200599316A00A1410",
        ],
        [
            "B304DC4C615F5326FE9383DDEC9AA892DF3A57FA7FFB3276192BC0EA",
            "A252ED45A865E3B093A3D0DCE5BE29E92F1392CE7DE321E3E5C52B3A",
        ],
    ],
    is_uid_reversed: false,
};

pub(super) const TIGERTAG: Signer = Signer {
    curve: &P256,
    keys: &[[
        "C2D5FC25160CA005D36E453B117258297EE0E0C7F4677594BAE1B395FCA21224",
        "B952C7974FA975B7565B320CEC8392150344C1EFEFF0E9EC939609F3FC75CE37",
    ]],
    is_uid_reversed: false,
};

fn number(digits: &str) -> BigUint {
    BigUint::parse_bytes(digits.as_bytes(), 16).unwrap_or_default()
}

/// `None` where we hold no public key for the chip.
pub(super) fn verify(image: &Image, signature: &[u8]) -> Option<bool> {
    let chip = image.chip?;
    let signer = chip.layout().family().signer(chip)?;
    let mut uid = image.uid()?;
    if signer.is_uid_reversed {
        uid.reverse();
    }
    signer.has_signed(&uid, signature)
}

impl Signer {
    /// `message` is taken as it is, unhashed. `None` for a signature of another length than the curve's.
    pub(super) fn has_signed(&self, message: &[u8], signature: &[u8]) -> Option<bool> {
        // Two numbers, of a byte for each two of the order's digits.
        let has_right_length = signature.len() == self.curve.order.len();
        has_right_length.then(|| self.keys.iter().any(|key| self.curve.is_signed(*key, message, signature)))
    }
}

/// A multiple of a point.
struct Term {
    factor: BigUint,
    point: [BigUint; 2],
}

impl Curve {
    fn is_signed(&self, key: [&str; 2], message: &[u8], signature: &[u8]) -> bool {
        let order = number(self.order);
        let (r, s) = signature.split_at(signature.len() / 2);
        let r = BigUint::from_bytes_be(r);
        let s = BigUint::from_bytes_be(s);
        if r >= order || s >= order {
            return false;
        }
        let Some(inverse) = s.modinv(&order) else { return false };
        let terms = [
            Term { factor: BigUint::from_bytes_be(message) * &inverse % &order, point: self.generator.map(number) },
            Term { factor: &r * &inverse % &order, point: key.map(number) },
        ];
        self.x_of_sum(&terms).is_some_and(|x| x % order == r)
    }

    /// `None` is the point at infinity.
    fn x_of_sum(&self, terms: &[Term]) -> Option<BigUint> {
        let prime = number(self.prime);
        let mut sum: Option<Point> = None;
        for bit in (0..prime.bits()).rev() {
            sum = sum.map(|point| point.doubled(&prime));
            for Term { point: [x, y], .. } in terms.iter().filter(|term| term.factor.bit(bit)) {
                sum = match sum {
                    Some(point) => point.plus(x, y, &prime),
                    None => Some(Point { x: x.clone(), y: y.clone(), z: 1_u8.into() }),
                };
            }
        }
        let sum = sum?;
        let scale = (&sum.z * &sum.z).modinv(&prime)?;
        Some(sum.x * scale % prime)
    }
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
            (NTAG21X, "04E10CDA993C80", "8B76052EE42F5567BEB53238B3E3F9950707C0DCC956B5C5EFCFDB709B2D82B3"),
            (ULTRALIGHT_EV1, "04C1285A373080", "CEA2EB0B3C95D0844A95B824A7553703B3702378033BF0987899DB70151A19E7"),
            (SLIX2, "838ED22A080104E0", "CAE8183CB4823C765AFDEB78C9D66C959990FD52A5820E76E1D6E025D76EAD79"),
            (
                NTAG424,
                "04518DFAA96180",
                "D1940D17CFEDA4BFF80359AB975F9F6514313E8F90C1D3CAAF5941AD \
                 744A1CDF9A83F883CAFE0FE95D1939B1B7E47113993324473B785D21",
            ),
        ];
        for (signer, uid, signature) in vectors {
            let mut uid = bytes(uid);
            let signature = bytes(signature);
            assert_eq!(signer.has_signed(&uid, &signature), Some(true));
            assert_eq!(signer.has_signed(&uid, &vec![0; signature.len()]), Some(false));
            uid[3] ^= 1;
            assert_eq!(signer.has_signed(&uid, &signature), Some(false));
        }
    }
}
