"""The `theme`, the `icon_font`, the notification `banner`, and small `widgets` that show plain text."""
