use super::Formula;

fn value(text: &str) -> crate::Result<f64> {
    Ok(Formula::parse(text, &["x".into(), "order".into()])?.evaluate(&[3.0, 2.0], &mut Vec::new()))
}

#[test]
fn formulas_mean_what_they_do_on_paper() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("2^-1 * 4", 2.0),
        ("2**3^2", 512.0),
        ("1/2 + .5 + 1. + 2E-1*5", 3.0),
        ("8 - 2 - 1", 5.0),
        ("8 / 2 / 2", 2.0),
        ("2 * -X + 1", -5.0),
        ("x > 1 AND not x > 5 or 0", 1.0),
        ("order <= 2 and x != 3", 0.0),
        ("if(x < 0, sqrt(-x), clamp(x, 0, 2)) + Cos(PI)", 1.0),
        ("hypot(x, 4)\n + max(1, min(2, 7))", 7.0),
    ] {
        assert_eq!(value(text).unwrap(), expected, "{text}");
    }
    assert!(["sqrt(-1) > 0", "max(ln(-1), 0)", "if(asin(2), 1, 1)"].iter().all(|text| value(text).unwrap().is_nan()));
}

#[test]
fn slips_get_their_mend() {
    let (deep, signs, powers) = ("(".repeat(5000), "-".repeat(9000), "2^".repeat(4000));
    for (text, words) in [
        ("0,5 * x", "decimal point"),
        ("sin(0,5)", "decimal point"),
        ("(1,5)", "decimal point"),
        ("1.d0", "exponent with e"),
        ("2x", "a product needs its *"),
        ("0 < x < 1", "0 < x and x < 1"),
        ("x > 0 && x < 1", "write and"),
        ("sqr(x)", "did you mean \"sqrt\""),
        ("1.2.3", "no finite number"),
        ("1e999", "no finite number"),
        ("(x", "a ) is missing"),
        ("x −1", "operator is missing"),
        ("", "at the end"),
        (&deep, "at most 64 deep"),
        (&signs, "at most 64 deep"),
        (&powers, "at most 64 deep"),
        (&"1+".repeat(6000), "at most 10000 characters"),
    ] {
        let error = value(text).unwrap_err().to_string();
        assert!(error.contains(words), "{text:.20}: {error}");
    }
    assert_eq!(value(&format!("{}1", "1+".repeat(4000))).unwrap(), 4001.0);
}

#[test]
fn random_text_never_panics() {
    let pieces = [
        "x", "1", ".", "e", "d", "-", "+", "*", "^", "(", ")", ",", " ", "<", "=", "not", "or", "if(", "min(", "é",
        "\u{a0}", "pi",
    ];
    let mut random = fastrand::Rng::with_seed(5);
    let texts =
        (0..200_000).map(|_| (0..random.usize(..9)).map(|_| random.choice(pieces).unwrap()).collect::<String>());
    assert!(texts.filter(|text| value(text).is_ok()).count() > 1000);
}
