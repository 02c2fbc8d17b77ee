"""What the writers of other tools' files share. Each writer lies beside its format's reader."""
