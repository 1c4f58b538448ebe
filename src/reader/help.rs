//! Why no reader shows, for the system that we are running on.

pub(crate) const START_SERVICE: &str = if cfg!(windows) {
    "Windows stops it while no reader is plugged in, so plug one in."
} else if cfg!(target_os = "macos") {
    "Plug a reader in; macOS starts the service for it."
} else {
    "Install pcscd, and start it with: sudo systemctl start pcscd"
};

pub(crate) const LIKELY_CAUSES: &[&str] = if cfg!(windows) {
    &[
        "The reader is not plugged in, or its cable carries power only.",
        "The Smart Card service is disabled: set it to Manual in Services.",
        "The reader needs its maker's driver: look for a warning sign in Device Manager.",
        "Remote Desktop shows the readers of the computer you sit at, not this one's.",
    ]
} else if cfg!(target_os = "macos") {
    &[
        "The reader is not plugged in, or its cable carries power only.",
        "macOS has not been allowed to connect the accessory: see Privacy & Security.",
        "Apple's driver does not know the reader: install its maker's, or set useIFDCCID in com.apple.security.smartcard.",
    ]
} else {
    &[
        "The reader is not plugged in, or its cable carries power only.",
        "pcscd or the reader's driver is missing: install pcscd and libccid.",
        "The kernel has claimed an ACR122U: blacklist pn533_usb, pn533 and nfc, then restart pcscd.",
        "A Sony RC-S380 or an SCL3711 needs its maker's driver.",
        "polkit admits only a local, active session to pcscd, not SSH.",
    ]
};
